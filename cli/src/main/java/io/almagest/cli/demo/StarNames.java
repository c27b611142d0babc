package io.almagest.cli.demo;

import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.v1.KnnBatchRequest;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;

/** Made-up names with payloads, so that the console has texts and filters to try. */
final class StarNames {
    private static final int COUNT = 20_000;
    private static final List<String> SYLLABLES = List.of(
            "al", "an", "ar", "be", "ca", "cor", "de", "el", "gen", "ib", "ke", "la", "lux", "mi", "na", "neb", "or",
            "pel", "ra", "ri", "sa", "ta", "us", "ve", "zar");
    private static final List<String> CONSTELLATIONS =
            List.of("Andromeda", "Aquila", "Cygnus", "Draco", "Leo", "Lyra", "Orion", "Perseus");

    private StarNames() {}

    static void load(Almagest almagest) {
        Random random = new Random(150);
        Set<String> names = new LinkedHashSet<>();
        while (names.size() < COUNT) {
            names.add(random.ints(2 + random.nextInt(3), 0, SYLLABLES.size())
                    .mapToObj(SYLLABLES::get)
                    .collect(Collectors.joining()));
        }
        RemoteCollection stars = almagest.create("star-names", "levenshtein");
        try (BulkWriter writer = stars.bulkWriter()) {
            int id = 0;
            for (String name : names) {
                writer.add(Data.object(
                        "star-" + id++,
                        Data.text(name),
                        Map.of(
                                "constellation",
                                CONSTELLATIONS.get(random.nextInt(CONSTELLATIONS.size())),
                                "magnitude",
                                1 + random.nextInt(6))));
            }
        }
        stars.reindex();
        // Warms up the JIT, so that the console's first search shows a realistic time.
        stars.knnBatch(KnnBatchRequest.newBuilder()
                .addAllQueries(names.stream().limit(500).map(Data::text).toList())
                .setK(10)
                .build());
    }
}
