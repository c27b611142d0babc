package io.almagest.bench.speed;

import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.ResultTable;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import io.almagest.model.Values;
import io.almagest.model.search.WireResults;
import io.almagest.v1.KnnRequest;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench cluster}: how real server processes cope with more data. */
@Command(
        name = "cluster",
        description = "Measure real server processes: growth, and a collection far larger than the heap.")
public final class ClusterCommand implements Callable<Integer> {
    enum Part {
        GROWTH,
        LARGE
    }

    @Option(names = "--only", paramLabel = "PART", split = ",", description = "Some of: ${COMPLETION-CANDIDATES}.")
    List<Part> parts = List.of(Part.values());

    @Option(
            names = "--large",
            paramLabel = "N",
            defaultValue = "5000000",
            description = "The objects of the large collection (default: ${DEFAULT-VALUE}).")
    int large;

    private final ResultTable results = new ResultTable("measure", "value");

    @Override
    public Integer call() throws IOException {
        for (Part part : parts) {
            switch (part) {
                case GROWTH -> growth();
                case LARGE -> new LargeCollection(large).measure(results);
            }
            results.print();
        }
        return 0;
    }

    /** Queries are timed in process, so that the fixed cost of an RPC does not hide how they scale. */
    private void growth() throws IOException {
        double[][] figures = new double[2][3];
        for (int i = 0; i < 2; i++) {
            Dataset dataset = Synthetic.uniform(i == 0 ? 100_000 : 1_000_000, 2000, 10, 1);
            try (TemporaryCluster cluster = new TemporaryCluster();
                    Almagest almagest = Almagest.connect(cluster.startStandalone("2g"))) {
                // A first load warms the JVM, so that start-up does not flatter the ratio.
                load(almagest, "warm", dataset.objects().subList(0, 100_000));
                long before = cluster.bytes(".segment");
                long startNanos = System.nanoTime();
                RemoteCollection points = load(almagest, "uniform", dataset.objects());
                figures[i][0] = (System.nanoTime() - startNanos) / 1e9;
                figures[i][1] = (cluster.bytes(".segment") - before) / 1e6;
                check(points, dataset, 20);
            }
            IndexSearcher index = dataset.index();
            figures[i][2] = Timing.best(
                            Timing.FULL,
                            dataset.queries().size(),
                            () -> dataset.queries().stream()
                                    .map(query -> index.nearest(query, Workload.K, PruningOptions.AUTO))
                                    .toList())
                    .micros();
        }
        List<String> names = List.of("seconds to import", "MB of mapped index", "microseconds a query");
        for (int i = 0; i < names.size(); i++) {
            results.add(
                    "uniform 100,000 and 1,000,000: " + names.get(i),
                    String.format(
                            Locale.ROOT,
                            "%.1f, %.1f: %.1f times",
                            figures[0][i],
                            figures[1][i],
                            figures[1][i] / figures[0][i]));
        }
    }

    private static RemoteCollection load(Almagest almagest, String name, List<Datum> objects) {
        RemoteCollection collection = almagest.create(name, "euclidean");
        try (BulkWriter writer = collection.bulkWriter()) {
            for (int id = 0; id < objects.size(); id++) {
                writer.add(Data.object("" + id, Values.toWire(objects.get(id))));
            }
        }
        collection.awaitIndexed();
        return collection;
    }

    private static void check(RemoteCollection collection, Dataset dataset, int queries) {
        IndexSearcher scan = IndexSearcher.ofValues(dataset.space(), dataset.objects(), List.of());
        for (Datum query : dataset.queries().subList(0, queries)) {
            check(
                    collection,
                    query,
                    scan.nearest(query, Workload.K, PruningOptions.by(io.almagest.index.bound.Bound.NONE)));
        }
    }

    static void check(RemoteCollection collection, Datum query, List<Neighbour> groundTruth) {
        if (!collection
                .knn(request(query))
                .getHitsList()
                .equals(groundTruth.stream()
                        .map(hit -> WireResults.hit(hit).build())
                        .toList())) {
            throw new IllegalStateException("an answer differs from a scan's");
        }
    }

    /** Runs the queries in a loop on one thread for the warm-up time, and returns the median latency of the last pass. */
    static double medianMicros(RemoteCollection collection, List<Datum> queries, Duration warmUp) {
        List<KnnRequest> requests =
                queries.stream().map(ClusterCommand::request).toList();
        double[] micros = new double[requests.size()];
        for (long end = System.nanoTime() + warmUp.toNanos(); System.nanoTime() - end < 0; ) {
            for (int i = 0; i < micros.length; i++) {
                long startNanos = System.nanoTime();
                collection.knn(requests.get(i));
                micros[i] = (System.nanoTime() - startNanos) / 1e3;
            }
        }
        Arrays.sort(micros);
        return micros[micros.length / 2];
    }

    private static KnnRequest request(Datum query) {
        return KnnRequest.newBuilder()
                .setQuery(Values.toWire(query))
                .setK(Workload.K)
                .build();
    }
}
