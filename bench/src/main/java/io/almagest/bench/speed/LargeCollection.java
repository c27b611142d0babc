package io.almagest.bench.speed;

import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.Sheet;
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
    private static final int CHECKED = 5;

    /** A cluster's centre, plus noise that fades along the coordinates as real data's does. */
    private static Datum vector(long id) {
        SplittableRandom noise = new SplittableRandom(id);
        SplittableRandom centre = new SplittableRandom(Long.MIN_VALUE + noise.nextInt(CLUSTERS));
        return Synthetic.vector(DIMENSION, i -> (centre.nextDouble() + noise.nextDouble()) / Math.sqrt(1 + i));
    }

    void measure(Sheet sheet) throws IOException {
        List<Datum> queries =
                LongStream.range(0, 100).mapToObj(i -> vector(-1 - i)).toList();
        List<TopKCollector> truth = Stream.generate(() -> new TopKCollector(Workload.K))
                .limit(CHECKED)
                .toList();
        try (TemporaryCluster servers = new TemporaryCluster()) {
            try (Almagest almagest = Almagest.connect(servers.startStandalone("1g"))) {
                long began = System.nanoTime();
                RemoteCollection collection = almagest.create("large", "euclidean");
                load(collection, queries, truth);
                sheet.add(objects + " x 128 with a 1 GiB heap: seconds to store", (System.nanoTime() - began) / 1e9);
                sheet.add("pivots", collection.awaitIndexed().getPivots());
                sheet.add("seconds to store and index", (System.nanoTime() - began) / 1e9);
                sheet.add("GB on disk", servers.bytes("") / 1e9);
                sheet.add("GB of that in the index", servers.bytes(".segment") / 1e9);
                sheet.add(
                        "median microseconds through gRPC",
                        ClusterCommand.medianMicros(collection, queries, Duration.ofSeconds(10)));
            }
            servers.processes().terminate();
            long began = System.nanoTime();
            try (Almagest almagest = Almagest.connect(servers.startStandalone("1g"))) {
                sheet.add("seconds to restart", (System.nanoTime() - began) / 1e9);
                sheet.add(
                        "objects indexed at once after it",
                        almagest.collection("large").describe().getIndexedObjects());
                IntStream.range(0, CHECKED)
                        .forEach(i -> ClusterCommand.check(
                                almagest.collection("large"),
                                queries.get(i),
                                truth.get(i).hits()));
            }
        }
    }

    private void load(RemoteCollection collection, List<Datum> queries, List<TopKCollector> truth) {
        Space space = Synthetic.EUCLIDEAN;
        List<Point> checked = queries.stream().limit(CHECKED).map(space::point).toList();
        try (BulkWriter writer = collection.bulkWriter()) {
            for (int id = 0; id < objects; id++) {
                Datum vector = vector(id);
                writer.add(Data.object("" + id, Values.toWire(vector)));
                Point point = space.point(vector);
                for (int i = 0; i < CHECKED; i++) {
                    truth.get(i).offer("" + id, space.distance(checked.get(i), point));
                }
            }
        }
    }
}
