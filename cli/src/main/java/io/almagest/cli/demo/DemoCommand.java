package io.almagest.cli.demo;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.BulkWriter;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.http.HttpServer;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import io.almagest.index.Spaces;
import io.almagest.index.bound.PruningOptions;
import io.almagest.model.Limits;
import io.almagest.standalone.StandaloneCluster;
import io.almagest.v1.Bound;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.PivotSelection;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code almagest demo}. */
@Command(name = "demo", description = "Start a cluster in this process, load it, and compare the bounds.")
public final class DemoCommand implements Callable<Integer> {
    private static final int OBJECTS = 100_000;
    private static final int QUERIES = 100;
    private static final int K = 10;
    private static final int NODES = 3;
    private static final int PIVOTS = 20;

    /**
     * Each bound is timed once a round, and its best round counts, since the early rounds run before the JIT has warmed
     * up.
     */
    private static final int ROUNDS = 3;

    private record Contender(String label, Bound bound, int pairs) {}

    private record Outcome(long distances, double millis, long correct) {
        Outcome merge(Outcome other) {
            return new Outcome(other.distances, Math.min(millis, other.millis), Math.min(correct, other.correct));
        }
    }

    private static final List<Contender> CONTENDERS = List.of(
            new Contender("none", Bound.BOUND_NONE, 0),
            new Contender("triangle", Bound.BOUND_TRIANGLE, 0),
            new Contender("ptolemaic-partial", Bound.BOUND_PTOLEMAIC_PARTIAL, 0),
            new Contender("ptolemaic", Bound.BOUND_PTOLEMAIC, 0),
            new Contender("combined", Bound.BOUND_COMBINED, 0),
            new Contender("ptolemaic --pairs all", Bound.BOUND_PTOLEMAIC, PruningOptions.ALL_PAIRS),
            new Contender("simplex", Bound.BOUND_SIMPLEX, 0));

    @Spec
    CommandSpec spec;

    @Option(names = "--serve", description = "Then keep it running, with its console, until interrupted.")
    boolean serve;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "7150",
            description = "With --serve, the gRPC port. The console's is the next (default: ${DEFAULT-VALUE}).")
    int port;

    @Override
    public Integer call() throws IOException {
        Terminal terminal =
                new Terminal(spec.commandLine().getOut(), spec.commandLine().getErr());
        ListenAddress listenAddress = ListenAddress.loopback(serve ? Limits.check("--port", port, 0, 65_534) : 0);
        ServerContext context = ServerContext.insecure();
        try (Resources resources = new Resources()) {
            Runtime.getRuntime().addShutdownHook(new Thread(resources::close, "shutdown"));
            Path directory = Files.createTempDirectory("almagest-demo");
            resources.add(() -> MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE));

            terminal.note("Starting ZooKeeper, a coordinator and " + NODES + " shard nodes...");
            StandaloneCluster cluster =
                    resources.add(StandaloneCluster.start(directory, listenAddress, NODES, Spaces.BUILT_IN, context));
            ListenAddress http = listenAddress.withPort(listenAddress.port() == 0 ? 0 : listenAddress.port() + 1);
            String console = resources
                    .add(new HttpServer(new HttpServer.Settings(http, List.of(), context), cluster.routes()))
                    .url();
            Almagest almagest = resources.add(Almagest.connect(cluster.address()));

            terminal.note("Loading the paper's data set: " + Phrases.count(OBJECTS, "vector") + ", uniform in "
                    + UniformData.DIMENSION + " dimensions...");
            UniformData data = new UniformData(OBJECTS, QUERIES);
            RemoteCollection collection = load(almagest, data);

            terminal.note("Searching under each bound, and checking every answer against a scan...");
            int status = report(compare(collection, data), terminal);
            if (serve && status == 0) {
                StarNames.load(almagest);
                terminal.result("\nready demo " + cluster.address() + "\nThe console is at " + console
                        + "/ until you press Ctrl-C.");
                Threads.await(new CompletableFuture<>());
            }
            return status;
        }
    }

    private static RemoteCollection load(Almagest almagest, UniformData data) {
        almagest.create(CreateRequest.newBuilder()
                .setName("uniform")
                .setDistance("euclidean")
                .setPivots(PIVOTS)
                .setPivotSelection(PivotSelection.PIVOT_SELECTION_RANDOM)
                .build());
        RemoteCollection collection = almagest.collection("uniform");
        try (BulkWriter writer = collection.bulkWriter()) {
            for (int id = 0; id < OBJECTS; id++) {
                writer.add(Data.object("" + id, Data.vector(data.objects[id])));
            }
        }
        collection.reindex();
        return collection;
    }

    private static Map<Contender, Outcome> compare(RemoteCollection collection, UniformData data) {
        List<List<Hit>> truth =
                Arrays.stream(data.queries).map(query -> data.scan(query, K)).toList();
        KnnBatchRequest.Builder request = KnnBatchRequest.newBuilder().setK(K);
        Arrays.stream(data.queries).map(Data::vector).forEach(request::addQueries);
        Map<Contender, Outcome> outcomes = new LinkedHashMap<>();
        for (int round = 0; round < ROUNDS; round++) {
            for (Contender contender : CONTENDERS) {
                long started = System.nanoTime();
                List<KnnResponse> results = collection.knnBatch(request.setBound(contender.bound())
                        .setPairs(contender.pairs())
                        .build());
                double millis = (System.nanoTime() - started) / 1e6 / QUERIES;
                long distances = results.stream()
                        .mapToLong(result -> result.getStats().getDistanceComputations())
                        .sum();
                long correct = IntStream.range(0, QUERIES)
                        .filter(i -> results.get(i).getHitsList().equals(truth.get(i)))
                        .count();
                outcomes.merge(contender, new Outcome(distances / QUERIES, millis, correct), Outcome::merge);
            }
        }
        return outcomes;
    }

    private static int report(Map<Contender, Outcome> outcomes, Terminal terminal) {
        terminal.result(String.format(
                Locale.ROOT,
                "%nThe %d nearest of %,d, with %d random pivots, over gRPC; means of %d queries:%n",
                K,
                OBJECTS,
                PIVOTS,
                QUERIES));
        Table table = new Table("--bound", "distances", "of a scan", "ms per query", "equal to a scan");
        outcomes.forEach((contender, outcome) -> table.add(
                contender.label(),
                String.format(Locale.ROOT, "%,9d", outcome.distances()),
                String.format(Locale.ROOT, "%8.2f%%", 100.0 * outcome.distances() / OBJECTS),
                String.format(Locale.ROOT, "%12.2f", outcome.millis()),
                outcome.correct() + " of " + QUERIES));
        table.print(terminal);
        if (outcomes.values().stream().anyMatch(outcome -> outcome.correct() < QUERIES)) {
            terminal.note("almagest: some answers differ from a scan's. That is a bug; please report it.");
            return 1;
        }
        terminal.result("""

                Distances in 10 dimensions are cheap. The more they cost, the more their number decides the time.

                Try a file of your own, with no server:
                  bin/almagest search --data points.csv --distance euclidean --query 1,2,3 -k 5""");
        return 0;
    }
}
