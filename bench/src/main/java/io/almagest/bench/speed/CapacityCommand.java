package io.almagest.bench.speed;

import com.google.common.base.Stopwatch;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.ResultTable;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Threads;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.model.Values;
import io.almagest.model.search.WireResults;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Hit;
import io.almagest.v1.ShardStatus;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench capacity}: measures the resources and the crash recovery of nodes that hold many shards. */
@Command(
        name = "capacity",
        description =
                "Fill nodes that have 1 GiB heaps with many shards, kill them, and check every collection after the restart. Linux only.")
public final class CapacityCommand implements Callable<Integer> {
    enum Shape {
        MANY(1, 1000, 1, 1, 1000, 16),
        LARGE(1, 100, 1, 1, 15_000, 384),
        WIDE(1, 1, 256, 1, 256_000, 16),
        REPLICATED(3, 200, 1, 3, 1000, 16);

        final int nodes;
        final int collections;
        final int shards;
        final int replicas;
        final int objects;
        final int dimension;

        Shape(int nodes, int collections, int shards, int replicas, int objects, int dimension) {
            this.nodes = nodes;
            this.collections = collections;
            this.shards = shards;
            this.replicas = replicas;
            this.objects = objects;
            this.dimension = dimension;
        }
    }

    private static final String HEAP = "1g";
    private static final Duration RECOVERY_TIMEOUT = Duration.ofMinutes(5);

    @Option(names = "--only", paramLabel = "SHAPE", split = ",", description = "Some of: ${COMPLETION-CANDIDATES}.")
    List<Shape> shapes = List.of(Shape.values());

    @Override
    public Integer call() throws IOException {
        ResultTable results = new ResultTable(
                "shape",
                "load, s",
                "all serve after kill -9, s",
                "peak anonymous MiB",
                "disk MiB",
                "peak threads",
                "peak files");
        for (Shape shape : shapes) {
            try (TemporaryCluster cluster = new TemporaryCluster();
                    ResourceMonitor monitor = new ResourceMonitor(cluster)) {
                measure(shape, cluster, monitor, results);
            }
        }
        results.print();
        return 0;
    }

    private static void measure(Shape shape, TemporaryCluster cluster, ResourceMonitor monitor, ResultTable results)
            throws IOException {
        List<List<Neighbour>> groundTruths = new ArrayList<>();
        Stopwatch loading = Stopwatch.createStarted();
        try (Almagest almagest = Almagest.connect(start(shape, cluster))) {
            for (int number = 0; number < shape.collections; number++) {
                groundTruths.add(load(shape, number, almagest));
            }
        }
        loading.stop();
        long disk = monitor.diskMiB();
        cluster.processes().kill();

        Stopwatch restarting = Stopwatch.createStarted();
        try (Almagest almagest = Almagest.connect(start(shape, cluster))) {
            if (!Threads.waitUntil(
                    () -> almagest.status().getShardsList().stream().allMatch(ShardStatus::getServing),
                    RECOVERY_TIMEOUT)) {
                throw new IllegalStateException(
                        "some replicas do not serve after " + RECOVERY_TIMEOUT.toMinutes() + " minutes");
            }
            for (int number = 0; number < shape.collections; number++) {
                RemoteCollection collection = almagest.collection("c" + number);
                check(collection, vector(shape, number, -1), groundTruths.get(number));
                if (collection.count() != shape.objects) {
                    throw new IllegalStateException("c" + number + " has lost objects");
                }
            }
        }
        results.add(
                shape.name().toLowerCase(Locale.ROOT),
                loading.elapsed().toSeconds(),
                restarting.elapsed().toSeconds(),
                monitor.anonymousMiB(),
                Math.max(disk, monitor.diskMiB()),
                monitor.threads(),
                monitor.openFiles());
    }

    private static String start(Shape shape, TemporaryCluster cluster) {
        return shape.nodes == 1 ? cluster.startStandalone(HEAP) : cluster.start(shape.nodes, HEAP);
    }

    /** Creates and fills one collection, and returns the ground truth of its query. */
    private static List<Neighbour> load(Shape shape, int number, Almagest almagest) {
        almagest.create(CreateRequest.newBuilder()
                .setName("c" + number)
                .setDistance("euclidean")
                .setShards(shape.shards)
                .setReplicas(shape.replicas)
                .build());
        Space space = Synthetic.EUCLIDEAN;
        Point query = space.point(vector(shape, number, -1));
        TopKCollector groundTruth = new TopKCollector(Workload.K);
        try (BulkWriter writer = almagest.collection("c" + number).bulkWriter()) {
            for (int id = 0; id < shape.objects; id++) {
                Datum vector = vector(shape, number, id);
                writer.add(Data.object("" + id, Values.toWire(vector)));
                groundTruth.offer("" + id, space.distance(query, space.point(vector)));
            }
        }
        return groundTruth.hits();
    }

    private static Datum vector(Shape shape, int collection, int id) {
        SplittableRandom random = new SplittableRandom(((long) collection << 32) + id);
        return Synthetic.vector(shape.dimension, i -> random.nextDouble());
    }

    private static void check(RemoteCollection collection, Datum query, List<Neighbour> groundTruth) {
        List<Hit> expected =
                groundTruth.stream().map(hit -> WireResults.hit(hit).build()).toList();
        if (!collection.knn(Values.toWire(query), Workload.K).getHitsList().equals(expected)) {
            throw new IllegalStateException("an answer differs from a scan's");
        }
    }
}
