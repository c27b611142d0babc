package io.almagest.bench.speed;

import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.ResultTable;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.model.Values;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Millions of vectors of 128 floats in a standalone server with a heap of 1 GiB. They are generated as they are sent. */
record LargeCollection(int objects) {
    private static final int DIMENSION = 128;
    private static final int CLUSTERS = 1000;
    private static final int CHECKED_QUERIES = 5;

    /** A cluster's centre, plus noise that fades along the coordinates as real data's does. */
    private static Datum vector(long id) {
        SplittableRandom noise = new SplittableRandom(id);
        SplittableRandom centre = new SplittableRandom(Long.MIN_VALUE + noise.nextInt(CLUSTERS));
        return Synthetic.vector(DIMENSION, i -> (centre.nextDouble() + noise.nextDouble()) / Math.sqrt(1 + i));
    }

    void measure(ResultTable results) throws IOException {
        List<Datum> queries =
                LongStream.range(0, 100).mapToObj(i -> vector(-1 - i)).toList();
        List<TopKCollector> groundTruth = Stream.generate(() -> new TopKCollector(Workload.K))
                .limit(CHECKED_QUERIES)
                .toList();
        try (TemporaryCluster cluster = new TemporaryCluster()) {
            try (Almagest almagest = Almagest.connect(cluster.startStandalone("1g"))) {
                long startNanos = System.nanoTime();
                RemoteCollection collection = almagest.create("large", "euclidean");
                load(collection, queries, groundTruth);
                results.add(
                        objects + " x 128 with a 1 GiB heap: seconds to store", (System.nanoTime() - startNanos) / 1e9);
                results.add("pivots", collection.awaitIndexed().getPivots());
                results.add("seconds to store and index", (System.nanoTime() - startNanos) / 1e9);
                results.add("GB on disk", cluster.bytes("") / 1e9);
                results.add("GB of that in the index", cluster.bytes(".segment") / 1e9);
                results.add(
                        "median microseconds through gRPC",
                        ClusterCommand.medianMicros(collection, queries, Duration.ofSeconds(10)));
            }
            cluster.processes().terminate();
            long startNanos = System.nanoTime();
            try (Almagest almagest = Almagest.connect(cluster.startStandalone("1g"))) {
                results.add("seconds to restart", (System.nanoTime() - startNanos) / 1e9);
                results.add(
                        "objects indexed at once after it",
                        almagest.collection("large").describe().getIndexedObjects());
                IntStream.range(0, CHECKED_QUERIES)
                        .forEach(i -> ClusterCommand.check(
                                almagest.collection("large"),
                                queries.get(i),
                                groundTruth.get(i).hits()));
            }
        }
    }

    private void load(RemoteCollection collection, List<Datum> queries, List<TopKCollector> groundTruth) {
        Space space = Synthetic.EUCLIDEAN;
        List<Point> checked =
                queries.stream().limit(CHECKED_QUERIES).map(space::point).toList();
        try (BulkWriter writer = collection.bulkWriter()) {
            for (int id = 0; id < objects; id++) {
                Datum vector = vector(id);
                writer.add(Data.object("" + id, Values.toWire(vector)));
                Point point = space.point(vector);
                for (int i = 0; i < CHECKED_QUERIES; i++) {
                    groundTruth.get(i).offer("" + id, space.distance(checked.get(i), point));
                }
            }
        }
    }
}
