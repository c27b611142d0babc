package io.almagest.coordinator.http;

import io.almagest.cluster.http.Exchange;
import io.almagest.cluster.http.Routes;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Serves the console's files from the jar. */
public final class ConsoleFiles implements Routes {
    private static final Pattern FILE = Pattern.compile("/([a-z-]+\\.(html|css|js|svg))");
    private static final Map<String, String> TYPES =
            Map.of("html", "text/html", "css", "text/css", "js", "text/javascript", "svg", "image/svg+xml");

    @Override
    public void serve(Exchange exchange) throws IOException {
        Matcher file = FILE.matcher(exchange.path().equals("/") ? "/index.html" : exchange.path());
        try (InputStream content =
                file.matches() ? getClass().getResourceAsStream("/console/" + file.group(1)) : null) {
            if (content == null) {
                throw exchange.noSuchPath();
            }
            exchange.requireMethod("GET");
            exchange.reply(200, TYPES.get(file.group(2)) + "; charset=utf-8", content.readAllBytes());
        }
    }
}
