package io.almagest.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.net.HostAndPort;
import io.almagest.client.Almagest;
import io.almagest.cluster.catalog.EmbeddedZooKeeper;
import io.almagest.cluster.http.HttpServer;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.Coordinator;
import io.almagest.index.Spaces;
import io.almagest.node.NodeBudget;
import io.almagest.node.ShardNode;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Move;
import io.almagest.v1.ShardStatus;
import io.almagest.v1.StatusRequest;
import io.grpc.Channel;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** ZooKeeper, a coordinator and shard nodes over real gRPC and disks, each of which can be stopped and started. */
final class TestCluster implements AutoCloseable {
    /** For a task that blocks. Ratis needs the common pool, which may have one thread. */
    static final Executor OWN_THREAD = task -> new Thread(task).start();

    private final Path root;
    private ShardNode[] nodes;
    private EmbeddedZooKeeper zooKeeper;
    private Coordinator coordinator;
    private HttpServer http;
    private ServerContext context;
    private ManagedChannel channel;
    private Almagest client;
    private int zooKeeperPort;
    private int collections;

    /** The distances of the servers that start from now on. */
    Spaces spaces;

    /** The grace period of the coordinators that start from now on. */
    Duration grace = Coordinator.DEFAULT_GRACE;

    /** That of the nodes that start from now on. */
    NodeBudget budget = NodeBudget.ofProcess(1);

    TestCluster(Path root, int nodeCount) {
        this(root, nodeCount, Spaces.BUILT_IN);
    }

    TestCluster(Path root, int nodeCount, Spaces spaces) {
        this.spaces = spaces;
        this.root = root;
        this.nodes = new ShardNode[nodeCount];
        start();
    }

    private void start() {
        context = ServerContext.open();
        startZooKeeper();
        IntStream.range(0, nodes.length).forEach(this::startNode);
        startCoordinator();
    }

    void startZooKeeper() {
        zooKeeper = EmbeddedZooKeeper.start(
                root.resolve("zookeeper"), Endpoint.loopback(zooKeeperPort), List.of(), Security.OFF);
        zooKeeperPort = HostAndPort.fromString(zooKeeper.address()).getPort();
    }

    void stopZooKeeper() {
        zooKeeper.close();
    }

    String zooKeeper() {
        return zooKeeper.address();
    }

    Path directoryOf(int node) {
        return root.resolve("node-" + node);
    }

    void startNode(int node) {
        startNode(node, 0, 0);
    }

    /** On these gRPC and Raft ports. */
    void startNode(int node, int port, int replicationPort) {
        nodes[node] = ShardNode.start(new ShardNode.Settings(
                zooKeeper(), directoryOf(node), Endpoint.loopback(port), replicationPort, spaces, budget, context));
    }

    ShardNode addNode() {
        nodes = Arrays.copyOf(nodes, nodes.length + 1);
        startNode(nodes.length - 1);
        return nodes[nodes.length - 1];
    }

    ShardNode node(int node) {
        return nodes[node];
    }

    /** The leader. */
    int nodeOf(String collection, int shard) {
        String id = client.status().getShardsList().stream()
                .filter(status ->
                        status.getCollection().equals(collection) && status.getShard() == shard && status.getLeader())
                .findAny()
                .orElseThrow()
                .getNode();
        return IntStream.range(0, nodes.length)
                .filter(node -> nodes[node].id().equals(id))
                .findAny()
                .orElseThrow();
    }

    int activeNodeCalls() {
        return Arrays.stream(nodes).mapToInt(ShardNode::activeCalls).sum();
    }

    private void startCoordinator() {
        ServerContext own = ServerContext.open();
        coordinator = startCoordinator(own);
        http = new HttpServer(
                new HttpServer.Settings(Endpoint.loopback(0), List.of("search.example"), own), coordinator.routes());

        client = Almagest.connect(address());
        channel = Grpc.newChannelBuilder(address(), InsecureChannelCredentials.create())
                .build();
    }

    /** One that the caller must close. */
    Coordinator anotherCoordinator() {
        return startCoordinator(ServerContext.open());
    }

    private Coordinator startCoordinator(ServerContext own) {
        return Coordinator.start(new Coordinator.Settings(zooKeeper(), Endpoint.loopback(0), spaces, grace, own));
    }

    /** The coordinator's HTTP port. */
    Web web() {
        return new Web(http.url(), HttpClient.newHttpClient(), Map.of());
    }

    /** Those of all the nodes together. */
    String nodeMetrics() throws IOException {
        return new String(context.metrics().scrape(), UTF_8);
    }

    private void stopCoordinator() {
        channel.shutdownNow();
        client.close();
        http.close();
        coordinator.close();
    }

    void restartCoordinator() {
        stopCoordinator();
        startCoordinator();
    }

    void restartAll() {
        close();
        start();
    }

    String address() {
        return coordinator.address();
    }

    Almagest client() {
        return client;
    }

    /** With gRPC's default settings, as a stub in any language would have. */
    Channel plainChannel() {
        return channel;
    }

    /** Creates a collection, and returns its new name. */
    String create(String distance, int shards) {
        return create(CreateRequest.newBuilder().setDistance(distance).setShards(shards));
    }

    String create(CreateRequest.Builder settings) {
        return client.create(settings.setName("c" + collections++).build())
                .getCollection()
                .getName();
    }

    /** Runs a command line against this cluster. */
    Run run(Object... arguments) {
        return Run.of(Map.of("ALMAGEST_SERVER", address()), arguments);
    }

    /** Waits until each shard has this many replicas, all at rest and with one checksum. */
    void awaitEqualReplicas(String collection, int replicas) {
        eventually(
                "the replicas are equal",
                () -> client
                        .status(StatusRequest.newBuilder().setChecksums(true).build())
                        .getShardsList()
                        .stream()
                        .filter(replica -> replica.getCollection().equals(collection))
                        .collect(Collectors.groupingBy(ShardStatus::getShard))
                        .values()
                        .stream()
                        .allMatch(shard -> shard.size() == replicas
                                && shard.stream()
                                        .allMatch(replica -> replica.getServing()
                                                && replica.getMove() == Move.MOVE_UNSPECIFIED
                                                && !replica.getChecksum().isEmpty()
                                                && replica.getChecksum()
                                                        .equals(shard.get(0).getChecksum()))));
    }

    static void eventually(String what, BooleanSupplier condition) {
        assertThat(Threads.waitUntil(condition, Duration.ofSeconds(60)))
                .as("within a minute, " + what)
                .isTrue();
    }

    @Override
    public void close() {
        stopCoordinator();
        Arrays.stream(nodes).forEach(ShardNode::close);
        zooKeeper.close();
    }
}
