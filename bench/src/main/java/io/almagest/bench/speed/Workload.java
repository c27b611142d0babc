package io.almagest.bench.speed;

import io.almagest.bench.data.Packaged;
import io.almagest.bench.data.Photographs;
import io.almagest.bench.data.Sample;
import io.almagest.bench.data.Synthetic;
import java.io.IOException;
import java.util.List;

/** What is searched, and for what. */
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

    /** One question that is asked of a workload's data. A radius of NaN asks for the K nearest. */
    record Task(String name, Sample sample, double radius) {
        boolean isNearest() {
            return Double.isNaN(radius);
        }
    }

    List<Task> tasks() throws IOException {
        return switch (this) {
            case FASHION -> List.of(nearest("Fashion-MNIST", Packaged.fashionMnist(QUERIES)));
            case UNIFORM -> List.of(nearest("uniform 10", Synthetic.uniform(1_000_000, 4 * QUERIES, 10, 1)));
            case HISTOGRAMS -> List.of(nearest("histograms", new Photographs().histograms(100_000, 4 * QUERIES, 1)));
            case CLUSTERED -> List.of(nearest("clustered 20", Synthetic.clustered(100_000, 2 * QUERIES, 20, 1)));
            case GAUSSIAN -> List.of(nearest("Gaussian 128", Synthetic.gaussian(100_000, QUERIES, 128, 1)));
            case WEBSTER -> {
                Sample words = Packaged.webster(QUERIES, 1);
                yield List.of(
                        new Task("Webster r = 1", words, 1),
                        new Task("Webster r = 2", words, 2),
                        nearest("Webster k = 10", words));
            }
            case SIGNATURES -> {
                Sample sample = new Photographs().signatures(100_000, QUERIES / 4, 3);
                yield List.of(
                        nearest("signatures, alpha 3", sample),
                        nearest(
                                "signatures, alpha 20",
                                new Sample(Photographs.gaussian(20), sample.objects(), sample.queries())));
            }
        };
    }

    private static Task nearest(String name, Sample sample) {
        return new Task(name, sample, Double.NaN);
    }
}
