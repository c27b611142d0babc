package io.almagest.cluster.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.HostAndPort;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import io.almagest.index.space.InvalidInputException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.apache.zookeeper.server.quorum.QuorumPeer;
import org.apache.zookeeper.server.quorum.QuorumPeerConfig;
import org.apache.zookeeper.server.quorum.QuorumPeerMain;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One of several ZooKeeper servers. Each replicates on its client port + 2, and holds elections on its client port + 3.
 */
final class EnsembleMember extends QuorumPeerMain implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(EnsembleMember.class);
    private static final Duration WARN_INTERVAL = Duration.ofSeconds(10);

    /** Far longer than a member takes to replace a server that has lost its quorum. */
    private static final Duration STUCK_AFTER = Duration.ofSeconds(30);

    private final ExecutorService thread = Executors.newSingleThreadExecutor(Threads.named("zookeeper"));
    private final CompletableFuture<QuorumPeer> peer = new CompletableFuture<>();
    private volatile boolean ended;

    /** The server that was last seen serving. A member makes a new one after each election. */
    private @Nullable ZooKeeperServer lastServing;

    private long lastServingAt;

    /** Returns once a majority of the members are up. */
    void start(Path data, ListenAddress listenAddress, List<HostAndPort> members, Properties common, boolean tls) {
        HostAndPort self = HostAndPort.fromString(listenAddress.advertise(listenAddress.port()));
        if (!members.contains(self) || Set.copyOf(members).size() != members.size()) {
            throw new InvalidInputException("--ensemble must list each member once, and this one as " + self
                    + "; correct it, or --advertise or --port");
        }
        InetAddress bound = listenAddress.socketAddress().getAddress();
        // ZooKeeper binds its members' ports to the listed name, whatever its clients' port is bound to.
        if (!bound.isAnyLocalAddress() && !bound.equals(new InetSocketAddress(self.getHost(), 0).getAddress())) {
            throw new InvalidInputException(
                    "a member of an ensemble listens at " + self.getHost() + "; give that, or 0.0.0.0, as --bind");
        }
        Future<?> running = thread.submit(() -> {
            claimId(data, members.indexOf(self) + 1);
            QuorumPeerConfig config = new QuorumPeerConfig();
            config.parseProperties(settings(data, listenAddress, members, common, tls));
            ZooKeeperFiles.discardTornTail(data);
            try {
                runFromConfig(config);
            } finally {
                ended = true;
            }
            return config;
        });
        while (!Threads.waitUntil(() -> running.isDone() || isServing(), WARN_INTERVAL)) {
            LOG.warn("Waiting for a majority of {}", members);
        }
        if (running.isDone()) {
            try {
                Threads.await(running);
            } catch (IllegalStateException e) {
                throw StartupException.cannotListen(listenAddress.bindHost(), listenAddress.port(), "--port", e);
            }
            throw new StartupException("ZooKeeper stopped as it started; its log has the cause");
        }
        try {
            ZooKeeperFiles.sync(data);
        } catch (IOException e) {
            throw new StartupException("cannot sync ZooKeeper's data in " + data + " (" + e + ")", e);
        }
    }

    /**
     * Writes or checks {@code myid}. A member's id is its place in the list, and its data is valid only under that id.
     */
    private static void claimId(Path data, int place) throws IOException {
        Path file = Files.createDirectories(data).resolve("myid");
        if (!Files.exists(file)) {
            Disk.replace(file, ("" + place).getBytes(UTF_8));
        } else if (!Files.readString(file).equals("" + place)) {
            throw new StartupException("this data directory is of member " + Files.readString(file)
                    + ", but --ensemble lists it as member " + place + "; keep that list in one order");
        }
    }

    private static Properties settings(
            Path data, ListenAddress listenAddress, List<HostAndPort> members, Properties settings, boolean tls) {
        String port = tls ? "secureClientPort" : "clientPort";
        settings.putAll(Map.of(
                "dataDir",
                data.toString(),
                "initLimit",
                "20",
                "syncLimit",
                "5",
                port,
                "" + listenAddress.port(),
                port + "Address",
                listenAddress.bindHost(),
                "sslQuorum",
                "" + tls,
                "quorumListenOnAllIPs",
                "" + listenAddress.socketAddress().getAddress().isAnyLocalAddress(),
                "admin.enableServer",
                "false"));
        for (int i = 0; i < members.size(); i++) {
            HostAndPort member = members.get(i);
            settings.put(
                    "server." + (i + 1),
                    HostAndPort.fromParts(member.getHost(), member.getPort() + 2) + ":" + (member.getPort() + 3));
        }
        return settings;
    }

    @Override
    protected QuorumPeer getQuorumPeer() throws javax.security.sasl.SaslException {
        peer.complete(super.getQuorumPeer());
        return peer.join();
    }

    /**
     * Fatal if the server has stopped after an error: ZooKeeper does not replace it, so the member never serves again.
     */
    @SuppressWarnings("ReferenceEquality")
    synchronized Optional<Health.Problem> problem() {
        ZooKeeperServer server = activeServer();
        if (server != null && server.isRunning()) {
            lastServing = server;
            lastServingAt = System.nanoTime();
            return Optional.empty();
        }
        boolean stuck =
                server != null && server == lastServing && System.nanoTime() - lastServingAt > STUCK_AFTER.toNanos();
        return Optional.of(
                ended || stuck
                        ? new Health.Problem(Health.Severity.FATAL, "ZooKeeper has stopped after an error")
                        : new Health.Problem(
                                Health.Severity.DOWN, "ZooKeeper is not among a majority of its ensemble"));
    }

    private @Nullable ZooKeeperServer activeServer() {
        return peer.isDone() ? peer.join().getActiveServer() : null;
    }

    private boolean isServing() {
        ZooKeeperServer server = activeServer();
        return server != null && server.isRunning();
    }

    @Override
    public void close() {
        super.close();
        Threads.stop(thread);
    }
}
