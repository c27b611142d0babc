package io.almagest.bench.speed;

import io.almagest.bench.data.CachedDatasets;
import io.almagest.bench.data.Cliffs;
import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.DebianDatasets;
import io.almagest.bench.data.Photographs;
import io.almagest.bench.data.Synthetic;
import java.io.IOException;
import java.util.List;

/** The data sets of {@code bench speed}, each with the searches to time on it. */
enum Workload {
    EMBEDDINGS,
    FASHION,
    UNIFORM,
    HISTOGRAMS,
    CLUSTERED,
    GAUSSIAN,
    PLACES,
    HASHES,
    MOLECULES,
    WORD_SETS,
    WEBSTER,
    NAMES,
    SENTENCES,
    SIGNATURES,
    CLIFFS;

    static final int K = 10;
    private static final int QUERIES = 512;

    /** One kind of search on a data set: a range search, or kNN if the radius is NaN. */
    record Task(String name, Dataset dataset, double radius) {
        boolean isKnn() {
            return Double.isNaN(radius);
        }
    }

    /** The cliffs are compared with our own bounds alone. */
    boolean hasPeers() {
        return this != CLIFFS;
    }

    List<Task> tasks() throws IOException, InterruptedException {
        return switch (this) {
            case EMBEDDINGS -> List.of(nearest("embeddings", CachedDatasets.load("embeddings", QUERIES)));
            case PLACES -> List.of(nearest("places", CachedDatasets.load("places", QUERIES)));
            case HASHES -> nearestAndWithin("hashes", 6, "r = 6");
            case MOLECULES -> nearestAndWithin("molecules", 0.3, "Tanimoto 0.7");
            case WORD_SETS -> List.of(nearest("word sets", CachedDatasets.load("word-sets", QUERIES)));
            case NAMES -> nearestAndWithin("names", 2, "r = 2");
            case SENTENCES -> nearestAndWithin("sentences", 10, "r = 10");
            case CLIFFS ->
                Cliffs.all().entrySet().stream()
                        .map(cliff -> nearest(cliff.getKey(), cliff.getValue()))
                        .toList();
            case FASHION -> List.of(nearest("Fashion-MNIST", DebianDatasets.fashionMnist(QUERIES)));
            case UNIFORM -> List.of(nearest("uniform 10", Synthetic.uniform(1_000_000, 4 * QUERIES, 10, 1)));
            case HISTOGRAMS -> List.of(nearest("histograms", new Photographs().histograms(100_000, 4 * QUERIES, 1)));
            case CLUSTERED -> List.of(nearest("clustered 20", Synthetic.clustered(100_000, 2 * QUERIES, 20, 1)));
            case GAUSSIAN -> List.of(nearest("Gaussian 128", Synthetic.gaussian(100_000, QUERIES, 128, 1)));
            case WEBSTER -> {
                Dataset words = DebianDatasets.webster(QUERIES, 1);
                yield List.of(
                        new Task("Webster r = 1", words, 1),
                        new Task("Webster r = 2", words, 2),
                        nearest("Webster k = 10", words));
            }
            case SIGNATURES -> {
                Dataset dataset = new Photographs().signatures(100_000, QUERIES / 4, 3);
                yield List.of(
                        nearest("signatures, alpha 3", dataset),
                        nearest(
                                "signatures, alpha 20",
                                new Dataset(Photographs.gaussian(20), dataset.objects(), dataset.queries())));
            }
        };
    }

    private static List<Task> nearestAndWithin(String name, double radius, String radiusName)
            throws IOException, InterruptedException {
        Dataset dataset = CachedDatasets.load(name, QUERIES);
        return List.of(nearest(name + " k = 10", dataset), new Task(name + " " + radiusName, dataset, radius));
    }

    private static Task nearest(String name, Dataset dataset) {
        return new Task(name, dataset, Double.NaN);
    }
}
