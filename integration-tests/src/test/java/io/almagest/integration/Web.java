package io.almagest.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** A client of one HTTP port. */
record Web(String url, HttpClient client, Map<String, String> headers) {
    Web with(String header, String value) {
        Map<String, String> more = new HashMap<>(headers);
        more.put(header, value);
        return new Web(url, client, more);
    }

    HttpResponse<String> get(String path) {
        return send(request(path).build(), HttpResponse.BodyHandlers.ofString());
    }

    /** Single quotes stand for double ones. */
    HttpResponse<String> call(String method, String json) {
        return call(method, json.replace('\'', '"').getBytes(UTF_8));
    }

    HttpResponse<String> call(String method, byte[] body) {
        return send(post(method, body), HttpResponse.BodyHandlers.ofString());
    }

    HttpRequest post(String method, byte[] body) {
        return request("/almagest.v1." + method)
                .setHeader("Content-Type", headers.getOrDefault("Content-Type", "application/json"))
                .POST(HttpRequest.BodyPublishers.ofByteArray(body))
                .build();
    }

    HttpRequest.Builder request(String path) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url + path))
                .version(HttpClient.Version.HTTP_1_1)
                .timeout(Duration.ofSeconds(30));
        headers.forEach(request::header);
        return request;
    }

    <T> HttpResponse<T> send(HttpRequest request, HttpResponse.BodyHandler<T> body) {
        try {
            return client.send(request, body);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        }
    }

    static void assertError(HttpResponse<String> reply, int status, String reason, String... words) {
        assertThat(reply.statusCode()).as(reply.body()).isEqualTo(status);
        JsonObject error =
                JsonParser.parseString(reply.body()).getAsJsonObject().getAsJsonObject("error");
        assertThat(error.getAsJsonArray("details")
                        .get(0)
                        .getAsJsonObject()
                        .get("reason")
                        .getAsString())
                .isEqualTo(reason);
        assertThat(error.get("message").getAsString())
                .hasSizeLessThan(1000)
                .contains(words.length == 0 ? new String[] {""} : words);
    }

    /** The sum of the samples whose lines start with this. */
    static double sum(String metrics, String prefix) {
        return metrics.lines()
                .filter(line -> line.startsWith(prefix))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }
}
