package io.almagest.faults.rig;

import com.google.common.base.Stopwatch;
import com.google.protobuf.TextFormat;
import io.almagest.cli.Main;
import io.almagest.client.Almagest;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.v1.CoordinatorStatus;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Move;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusRequest;
import io.almagest.v1.StatusResponse;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** ZooKeeper, two coordinators and some shard nodes, with one collection of three replicas. For one thread. */
public final class Rig implements AutoCloseable {
    public static final String COLLECTION = "c";
    public static final int SHARDS = 4;
    public static final int REPLICAS = 3;

    private static final Duration SETTLING = Duration.ofMinutes(3);

    /** Seven JVMs share the machine and restart often, so they compile little. The log is purged after a few writes. */
    private static final List<String> JVM_FLAGS = List.of(
            "-Xmx384m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:-UsePerfData",
            "-Dalmagest.snapshotBytes=262144");

    public final Network network;
    public final Server zooKeeper;
    public final List<Server> coordinators = new ArrayList<>();
    public final List<Server> nodes = new ArrayList<>();
    public final Almagest client;

    private final Resources resources;
    private final Path directory;

    private Rig(Resources resources, Path directory, int nodeCount, Duration grace) {
        this.resources = resources;
        this.directory = directory;
        Disk.delete(directory);
        this.network = resources.add(new Network());
        this.zooKeeper = add("zookeeper", "zookeeper", 2181, List.of());
        ensureRunning();
        IntStream.range(0, nodeCount).forEach(node -> addNode());
        for (String name : List.of("coordinator-0", "coordinator-1")) {
            coordinators.add(add(
                    name,
                    "coordinator",
                    7150,
                    List.of("--zookeeper", zooKeeper.address(), "--grace", "" + grace.toSeconds())));
        }
        ensureRunning();
        this.client = resources.add(
                Almagest.connect(coordinators.stream().map(Server::address).collect(Collectors.joining(","))));
        client.create(CreateRequest.newBuilder()
                .setName(COLLECTION)
                .setDistance("euclidean")
                .setShards(SHARDS)
                .setReplicas(REPLICAS)
                .build());
    }

    /** The servers' logs stay in the directory, which is emptied first. */
    public static Rig start(Path directory, int nodes, Duration grace) {
        return Resources.start(resources -> new Rig(resources, directory, nodes, grace));
    }

    /** It starts with the next {@link #ensureRunning}. */
    public void addNode() {
        nodes.add(add("node-" + nodes.size(), "shard-node", 7160, List.of("--zookeeper", zooKeeper.address())));
    }

    private Server add(String name, String role, int port, List<String> options) {
        try {
            int host = network.addHost();
            Volume volume = resources.add(new Volume(directory.resolve(name)));
            List<String> command = new ArrayList<>(List.of(
                    "ip",
                    "netns",
                    "exec",
                    Network.namespace(host),
                    Path.of(System.getProperty("java.home"), "bin", "java").toString()));
            command.addAll(JVM_FLAGS);
            command.addAll(List.of(
                    "-cp",
                    System.getProperty("java.class.path"),
                    Main.class.getName(),
                    role,
                    "--insecure",
                    "--bind",
                    Network.address(host)));
            command.addAll(
                    role.equals("coordinator")
                            ? List.of()
                            : List.of("--data-dir", volume.data().toString()));
            command.addAll(options);
            return resources.add(new Server(name, host, port, command, volume, directory.resolve(name + ".log")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public List<Server> servers() {
        return Stream.of(List.of(zooKeeper), nodes, coordinators)
                .flatMap(List::stream)
                .toList();
    }

    /** Starts whatever is down, as a supervisor would, and empties a node's directory if the node refuses that. */
    public void ensureRunning() {
        for (int attempt = 0; attempt < 3; attempt++) {
            servers().forEach(Server::start);
            List<Server> down =
                    servers().stream().filter(server -> !server.awaitReady()).toList();
            if (down.isEmpty()) {
                return;
            }
            down.forEach(Server::kill);
            down.stream()
                    .filter(server -> nodes.contains(server) && server.lastSaid("data directory"))
                    .forEach(server -> server.volume().wipe());
        }
        throw new IllegalStateException("a server does not start; see the logs in " + directory);
    }

    /** Blank if no coordinator answers. */
    public StatusResponse status(boolean checksums) {
        try {
            return client.status(
                    StatusRequest.newBuilder().setChecksums(checksums).build());
        } catch (StatusRuntimeException unanswered) {
            return StatusResponse.getDefaultInstance();
        }
    }

    /** The node of a replica that passes the test, if there is one. */
    public Optional<Server> nodeWith(Predicate<ShardStatus> test) {
        StatusResponse status = status(false);
        return status.getShardsList().stream()
                .filter(test)
                .flatMap(replica -> status.getNodesList().stream()
                        .filter(node -> node.getId().equals(replica.getNode())))
                .flatMap(
                        node -> nodes.stream().filter(server -> server.address().equals(node.getAddress())))
                .findFirst();
    }

    public Server controller() {
        return status(false).getCoordinatorsList().stream()
                .filter(CoordinatorStatus::getController)
                .flatMap(controller ->
                        coordinators.stream().filter(server -> server.address().equals(controller.getAddress())))
                .findAny()
                .orElse(coordinators.get(0));
    }

    /** Waits until every shard has all its replicas, serving and at rest. */
    public void awaitWhole() {
        await("every shard has its replicas", Rig::isWhole);
    }

    public static boolean isWhole(StatusResponse status) {
        return status.getShardsCount() == SHARDS * REPLICAS
                && status.getShardsList().stream()
                        .allMatch(replica -> replica.getServing() && replica.getMove() == Move.MOVE_UNSPECIFIED);
    }

    public void await(String what, Predicate<StatusResponse> condition) {
        for (Stopwatch waited = Stopwatch.createStarted();
                !condition.test(status(false));
                Threads.sleep(Duration.ofMillis(250))) {
            if (waited.elapsed().compareTo(SETTLING) > 0) {
                throw new IllegalStateException("waited " + SETTLING.toSeconds() + " s until " + what + ", and had "
                        + TextFormat.printer().emittingSingleLine(true).printToString(status(false)));
            }
        }
    }

    @Override
    public void close() {
        resources.close();
    }
}
