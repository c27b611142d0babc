package io.almagest.faults.testbed;

import com.google.common.base.Stopwatch;
import com.google.protobuf.TextFormat;
import io.almagest.client.Almagest;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.rig.ServerArguments;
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
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The cluster under test: ZooKeeper, two coordinators and some shard nodes, each on its own {@link Host} and {@link Volume}, with the collection that the load uses. For one thread. */
public final class FaultCluster implements AutoCloseable {
    public static final String COLLECTION = "c";

    /** How many shards it has until it is split. */
    public static final int SHARDS = 4;

    private static final Duration RECOVERY_TIMEOUT = Duration.ofMinutes(3);

    private static final int START_ATTEMPTS = 3;

    public final ClusterShape shape;
    public final ClusterAccess access;
    public final Network network;
    public final Server zooKeeper;
    public final List<Server> coordinators = new ArrayList<>();
    public final List<Server> nodes = new ArrayList<>();
    public final Almagest client;

    private final Resources resources;
    private final Path directory;
    private int replicaCount;
    private int shards = SHARDS;

    private FaultCluster(Resources resources, Path directory, ClusterShape shape, int nodeCount, Duration grace)
            throws IOException {
        this.resources = resources;
        this.directory = directory;
        this.shape = shape;
        Disk.delete(directory);
        this.network = resources.add(new Network());
        List<Host> coordinatorHosts = List.of(network.addHost(), network.addHost());
        this.access = shape == ClusterShape.SECURED
                ? ClusterAccess.Secured.create(
                        directory.resolve("secrets"),
                        coordinatorHosts.stream().map(Host::address).toList())
                : new ClusterAccess.Open();
        this.zooKeeper = add("zookeeper", network.addHost(), 2181, ServerArguments::zooKeeper);
        ensureRunning();
        while (nodes.size() < nodeCount) {
            addNode();
        }
        for (Host host : coordinatorHosts) {
            coordinators.add(add(
                    "coordinator-" + coordinators.size(),
                    host,
                    7150,
                    unused -> ServerArguments.coordinator(zooKeeper.address()).with("--grace", grace.toSeconds())));
        }
        ensureRunning();
        this.client = resources.add(
                access.connect(coordinators.stream().map(Server::address).collect(Collectors.joining(","))));
        create(COLLECTION, SHARDS);
    }

    /** Starts a cluster in a directory, which is emptied first. The servers' logs remain there after the cluster is closed. */
    public static FaultCluster start(Path directory, ClusterShape shape, int nodes, Duration grace) {
        return Resources.start(resources -> {
            try {
                return new FaultCluster(resources, directory, shape, nodes, grace);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    public void create(String collection, int shardCount) {
        client.create(CreateRequest.newBuilder()
                .setName(collection)
                .setDistance("euclidean")
                .setShards(shardCount)
                .setReplicas(shape.replicas)
                .build());
        replicaCount += shardCount * shape.replicas;
    }

    /** How many shards the collection under load has, or will have once its split is done. */
    public int shards() {
        return shards;
    }

    /** Asks for the collection under load to be split, and returns once its children are in the catalog. */
    public void beginSplit(int into) {
        retry("a split is accepted", () -> client.collection(COLLECTION).setShards(into));
        replicaCount += (into - shards) * shape.replicas;
        shards = into;
        await(
                "the split begins",
                status -> status.getShardsList().stream()
                        .anyMatch(replica ->
                                replica.getCollection().equals(COLLECTION) && replica.getShard() == into - 1));
    }

    /** Adds a shard node, which the next {@link #ensureRunning} starts. */
    public void addNode() throws IOException {
        nodes.add(add(
                "node-" + nodes.size(),
                network.addHost(),
                7160,
                data -> ServerArguments.shardNode(zooKeeper.address(), data)));
    }

    /**
     * Gives a new server a volume and a log, without starting it.
     *
     * @param port the default port of this kind of server
     * @param arguments makes the server's arguments from its data directory
     */
    private Server add(String name, Host host, int port, Function<Path, ServerArguments> arguments) throws IOException {
        Volume volume = resources.add(new Volume(directory.resolve(name)));
        return resources.add(new Server(
                name,
                host,
                port,
                access.configure(arguments.apply(volume.data())),
                volume,
                directory.resolve(name + ".log")));
    }

    public List<Server> servers() {
        return Stream.of(List.of(zooKeeper), nodes, coordinators)
                .flatMap(List::stream)
                .toList();
    }

    /** Restarts every server that is down, as a supervisor would. Never repairs a disk, so a server that refuses its data fails the run. */
    public void ensureRunning() {
        ensureRunning(servers());
    }

    public void ensureRunning(List<Server> servers) {
        for (int attempt = 1; ; attempt++) {
            servers.forEach(Server::start);
            Optional<Server> down =
                    servers.stream().filter(server -> !server.awaitReady()).findFirst();
            if (down.isEmpty()) {
                return;
            }
            if (attempt == START_ATTEMPTS) {
                throw new IllegalStateException(
                        down.get() + " does not start: " + down.get().lastLogLine());
            }
            if (down.get().isAlive()) {
                RunLog.info(down.get() + " is not ready in time, and is started again");
                down.get().kill();
            }
        }
    }

    /** The cluster's status, or an empty response if no coordinator answers. */
    public StatusResponse status(boolean checksums) {
        try {
            return client.status(
                    StatusRequest.newBuilder().setChecksums(checksums).build());
        } catch (StatusRuntimeException unavailable) {
            return StatusResponse.getDefaultInstance();
        }
    }

    /** The node of a replica that matches the predicate, if there is one. */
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

    /** The node that leads a shard of the collection under load, if one does. */
    public Optional<Server> leaderOf(int shard) {
        return nodeWith(replica ->
                replica.getCollection().equals(COLLECTION) && replica.getShard() == shard && replica.getLeader());
    }

    /** The replicas that a status places on a node. */
    public static Stream<ShardStatus> replicasOn(Server server, StatusResponse status) {
        return status.getNodesList().stream()
                .filter(node -> node.getAddress().equals(server.address()))
                .flatMap(node -> status.getShardsList().stream()
                        .filter(replica -> replica.getNode().equals(node.getId())));
    }

    /** Starts moving a node's replicas to other nodes, and does not wait for the moves. */
    public void drain(Server node) {
        await("a drain is accepted", status -> succeeds(() -> client.drain(node.address())));
    }

    public void cancelDrain(Server node) {
        await("the drain is cancelled", status -> succeeds(() -> client.cancelDrain(node.address())));
    }

    /** Retries a call until it succeeds, while the cluster recovers. */
    public <T> T retry(String description, Supplier<T> call) {
        List<T> result = new ArrayList<>();
        await(description, status -> succeeds(() -> result.add(call.get())));
        return result.get(0);
    }

    private static boolean succeeds(Runnable call) {
        try {
            call.run();
            return true;
        } catch (StatusRuntimeException refused) {
            RunLog.debug("a call is repeated: " + refused.getMessage());
            return false;
        }
    }

    /** The coordinator that is the elected controller, or the first coordinator if none is known to be. */
    public Server controller() {
        return status(false).getCoordinatorsList().stream()
                .filter(CoordinatorStatus::getController)
                .flatMap(controller ->
                        coordinators.stream().filter(server -> server.address().equals(controller.getAddress())))
                .findAny()
                .orElse(coordinators.get(0));
    }

    /** Waits until every shard has all its replicas, serving and not moving. Restarts any server that exits meanwhile. */
    public void awaitFullyReplicated() {
        await("every shard has its replicas", status -> {
            ensureRunning();
            return isFullyReplicated(status);
        });
    }

    public boolean isFullyReplicated(StatusResponse status) {
        return status.getShardsCount() == replicaCount
                && status.getShardsList().stream().allMatch(FaultCluster::isServingInPlace);
    }

    private static boolean isServingInPlace(ShardStatus replica) {
        return replica.getServing() && replica.getMove() == Move.MOVE_UNSPECIFIED;
    }

    /** Every replica with its checksum, from a moment at which all serve and none lags. */
    public List<ShardStatus> replicasWithChecksums() {
        List<ShardStatus> replicas = new ArrayList<>();
        await("the replicas have caught up", unused -> {
            replicas.clear();
            replicas.addAll(status(true).getShardsList());
            return replicas.size() == replicaCount
                    && replicas.stream().allMatch(replica -> replica.getServing() && replica.getLag() == 0);
        });
        return replicas;
    }

    public void await(String description, Predicate<StatusResponse> condition) {
        for (Stopwatch waited = Stopwatch.createStarted();
                !condition.test(status(false));
                Threads.sleep(Duration.ofMillis(250))) {
            if (waited.elapsed().compareTo(RECOVERY_TIMEOUT) > 0) {
                throw new IllegalStateException("waited " + RECOVERY_TIMEOUT.toSeconds() + " s until " + description
                        + ", and had " + describe(status(false)));
            }
        }
    }

    private String describe(StatusResponse status) {
        return status.getShardsCount() + " of " + replicaCount + " replicas; those that lag, move or do not serve: "
                + status.getShardsList().stream()
                        .filter(replica -> !isServingInPlace(replica) || replica.getLag() > 0)
                        .map(TextFormat.printer().emittingSingleLine(true)::printToString)
                        .toList();
    }

    @Override
    public void close() {
        resources.close();
    }
}
