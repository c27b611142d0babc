package example;

import io.almagest.client.Almagest;
import io.almagest.client.Credentials;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.index.ExactIndex;
import io.almagest.index.SpaceSettings;
import io.almagest.index.space.Datum;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Searches the same words in a cluster, and in this process. */
public final class Example {
    private static final List<String> WORDS = List.of("ptolemy", "almagest", "epicycle", "equant");

    private Example() {}

    public static void main(String[] arguments) throws IOException {
        try (Almagest almagest = connect(System.getenv())) {
            RemoteCollection words = almagest.create("java-example", "levenshtein");
            words.upsert(WORDS.stream().map(word -> Data.object(word, Data.text(word))).toList());
            System.out.println("in the cluster: " + words.knn(Data.text("tolemy"), 1).getHits(0).getId());
            words.drop();
        }

        Map<String, Datum> byId = WORDS.stream().collect(Collectors.toMap(word -> word, Datum.Text::new));
        ExactIndex index = ExactIndex.of(SpaceSettings.of("levenshtein"), byId);
        System.out.println("in this process: " + index.nearest(new Datum.Text("tolemy"), 1).get(0).id());
    }

    private static Almagest connect(Map<String, String> environment) throws IOException {
        String address = environment.getOrDefault("ALMAGEST_SERVER", "127.0.0.1:7150");
        String key = environment.get("ALMAGEST_API_KEY");
        String authority = environment.get("ALMAGEST_CA");
        if (key == null) {
            return Almagest.connect(address);
        }
        Credentials credentials = Credentials.apiKey(key);
        return Almagest.connect(address, authority == null ? credentials : credentials.trusting(Path.of(authority)));
    }
}
