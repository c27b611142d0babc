package io.almagest.bench.speed;

import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.DebianDatasets;
import io.almagest.bench.data.Photographs;
import io.almagest.bench.data.Synthetic;
import java.io.IOException;
import java.util.List;

/** The data sets of {@code bench speed}, each with the searches to time on it. */
enum Workload {
    FASHION,
    UNIFORM,
    HISTOGRAMS,
    CLUSTERED,
    GAUSSIAN,
    WEBSTER,
    SIGNATURES;

    static final int K = 10;
    private static final int QUERIES = 512;

    /** One kind of search on a data set: a range search, or kNN if the radius is NaN. */
    record Task(String name, Dataset dataset, double radius) {
        boolean isKnn() {
            return Double.isNaN(radius);
        }
    }

    List<Task> tasks() throws IOException {
        return switch (this) {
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

    private static Task nearest(String name, Dataset dataset) {
        return new Task(name, dataset, Double.NaN);
    }
}
