package io.almagest.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.HostAndPort;
import io.almagest.client.Almagest;
import io.almagest.cluster.catalog.EmbeddedZooKeeper;
import io.almagest.cluster.http.HttpServer;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.ServerContext;
import io.almagest.coordinator.Coordinator;
import io.almagest.index.Spaces;
import io.almagest.node.NodeBudget;
import io.almagest.node.ShardNode;
import io.grpc.Channel;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * ZooKeeper, shard nodes and a coordinator in this JVM, over real sockets and disks. Each server can be stopped and started
 * by itself. One thread starts and stops servers.
 */
public class InProcessCluster implements AutoCloseable {
    /** The coordinator, with the HTTP server and the clients that are replaced when it restarts. */
    private record Frontend(Coordinator coordinator, HttpServer http, Almagest client, ManagedChannel channel) {
        void close() {
            channel.shutdownNow();
            client.close();
            http.close();
            coordinator.close();
        }
    }

    private final Path root;
    private final List<String> httpHosts;
    private final int zooKeeperPort;
    private final List<ShardNode> nodes = new CopyOnWriteArrayList<>();
    private Spaces spaces;
    private Duration grace = Coordinator.DEFAULT_GRACE;
    private NodeBudget budget = NodeBudget.ofProcess(1);

    /** Shared by all the nodes, so their metrics add up. */
    private ServerContext nodeContext = ServerContext.insecure();

    private EmbeddedZooKeeper zooKeeper;

    private Frontend frontend;

    /**
     * Starts all the servers, with their data under {@code root}.
     *
     * @param httpHosts the names besides loopback that the HTTP server accepts in a Host header
     */
    public InProcessCluster(Path root, int nodeCount, Spaces spaces, List<String> httpHosts) {
        this.root = root;
        this.spaces = spaces;
        this.httpHosts = httpHosts;
        this.zooKeeper = newZooKeeper(root, 0);
        this.zooKeeperPort = HostAndPort.fromString(zooKeeper.address()).getPort();
        while (nodes.size() < nodeCount) {
            addNode();
        }
        this.frontend = newFrontend();
    }

    /** Sets the distances of the servers that start after this call. */
    public final void setSpaces(Spaces spaces) {
        this.spaces = spaces;
    }

    /** Sets how long a replica may be down before it is replaced, for the coordinators that start after this call. */
    public final void setGrace(Duration grace) {
        this.grace = grace;
    }

    /** Sets the budget of the nodes that start after this call. */
    public final void setBudget(NodeBudget budget) {
        this.budget = budget;
    }

    public final NodeBudget budget() {
        return budget;
    }

    private static EmbeddedZooKeeper newZooKeeper(Path root, int port) {
        return EmbeddedZooKeeper.start(
                root.resolve("zookeeper"), ListenAddress.loopback(port), List.of(), Security.OFF);
    }

    /** Starts a stopped ZooKeeper on the port that it had, so that the other servers reconnect. */
    public final void startZooKeeper() {
        zooKeeper = newZooKeeper(root, zooKeeperPort);
    }

    public final void stopZooKeeper() {
        zooKeeper.close();
    }

    /** ZooKeeper's host:port. */
    public final String zooKeeper() {
        return zooKeeper.address();
    }

    public final Path directoryOf(int node) {
        return root.resolve("node-" + node);
    }

    /** Starts a node that has been closed, on its old data and on free ports. */
    public final void startNode(int node) {
        startNode(node, 0, 0);
    }

    /** Starts a node that has been closed, on its old data and on these gRPC and Raft ports. */
    public final void startNode(int node, int port, int replicationPort) {
        nodes.set(node, newNode(node, port, replicationPort));
    }

    public final ShardNode addNode() {
        ShardNode added = newNode(nodes.size(), 0, 0);
        nodes.add(added);
        return added;
    }

    private ShardNode newNode(int node, int port, int replicationPort) {
        return ShardNode.start(new ShardNode.Settings(
                zooKeeper(),
                directoryOf(node),
                ListenAddress.loopback(port),
                replicationPort,
                spaces,
                budget,
                nodeContext));
    }

    public final ShardNode node(int node) {
        return nodes.get(node);
    }

    /** Every node by its number, whether it runs or has been closed. */
    public final List<ShardNode> nodes() {
        return List.copyOf(nodes);
    }

    /** The metrics of all the nodes together, in Prometheus's text format. */
    public final String nodeMetrics() {
        try {
            return new String(nodeContext.metrics().scrape(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Frontend newFrontend() {
        ServerContext context = ServerContext.insecure();
        Coordinator coordinator = newCoordinator(context);
        return new Frontend(
                coordinator,
                new HttpServer(
                        new HttpServer.Settings(ListenAddress.loopback(0), httpHosts, context), coordinator.routes()),
                Almagest.connect(coordinator.address()),
                Grpc.newChannelBuilder(coordinator.address(), InsecureChannelCredentials.create())
                        .build());
    }

    /** Starts a further coordinator, which the caller must close. */
    public final Coordinator anotherCoordinator() {
        return newCoordinator(ServerContext.insecure());
    }

    private Coordinator newCoordinator(ServerContext context) {
        return Coordinator.start(
                new Coordinator.Settings(zooKeeper(), ListenAddress.loopback(0), spaces, grace, context));
    }

    /** Restarts the coordinator on new ports, and replaces {@link #client} and {@link #plainChannel}. */
    public final void restartCoordinator() {
        frontend.close();
        frontend = newFrontend();
    }

    public final void restartAll() {
        close();
        nodeContext = ServerContext.insecure();
        startZooKeeper();
        for (int node = 0; node < nodes.size(); node++) {
            startNode(node);
        }
        frontend = newFrontend();
    }

    /** The coordinator's gRPC host:port. */
    public final String address() {
        return frontend.coordinator().address();
    }

    /** The URL of the coordinator's JSON API and console. */
    public final String httpUrl() {
        return frontend.http().url();
    }

    public final Almagest client() {
        return frontend.client();
    }

    /** A channel to the coordinator with gRPC's default settings, as a stub in any language would have. */
    public final Channel plainChannel() {
        return frontend.channel();
    }

    @Override
    public final void close() {
        frontend.close();
        nodes.forEach(ShardNode::close);
        zooKeeper.close();
    }
}
