package io.almagest.cluster.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Stopwatch;
import com.google.common.net.HostAndPort;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Protocol;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import io.almagest.stored.v1.ClusterRecord;
import io.almagest.stored.v1.MemberRecord;
import io.almagest.stored.v1.ServerRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.apache.curator.framework.CuratorFramework;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.data.Stat;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Registers the protocol that a server speaks, and keeps the server out of a cluster that speaks another. */
public final class ProtocolCheck {
    private static final Logger LOG = LoggerFactory.getLogger(ProtocolCheck.class);

    /** A server that was killed stays registered until its session expires. */
    private static final Duration EXPIRY_WAIT = ZooKeeperSession.SESSION_TIMEOUT.plusSeconds(4);

    private ProtocolCheck() {}

    /** Returns the registration, to close when the server stops, or throws {@link StartupException}. */
    public static AutoCloseable register(ZooKeeperSession session, String role, ListenAddress listenAddress) {
        upgradeCatalog(session);
        ServerRecord self = ServerRecord.newBuilder()
                .setRole(role)
                .setHost(HostAndPort.fromString(listenAddress.advertise(0)).getHost())
                .setProtocol(Protocol.VERSION)
                .build();
        return Resources.start(resources -> {
            // Registering comes before checking, so of two servers that start together at least one sees the other.
            AutoCloseable registration =
                    resources.add(session.register(Znodes.SERVERS + "/" + UUID.randomUUID(), self.toByteArray()));
            awaitNone(session, ProtocolCheck::incompatibleServers);
            return registration;
        });
    }

    /**
     * Release 0.1.0 checks no protocol, but refuses a newer catalog. So the catalog's format is raised once no 0.1.0
     * server runs.
     */
    private static void upgradeCatalog(ZooKeeperSession session) {
        awaitNone(session, zooKeeper -> {
            List<String> running = firstReleaseServers(zooKeeper, session.clusterId());
            // Read after the servers: if the format is still 1, none of them can be of this version.
            ClusterRecord cluster = ClusterRecord.parseFrom(zooKeeper.getData().forPath(Znodes.ROOT));
            if (cluster.getFormat() >= Znodes.FORMAT) {
                return List.of();
            }
            if (running.isEmpty()) {
                zooKeeper
                        .setData()
                        .forPath(
                                Znodes.ROOT,
                                cluster.toBuilder()
                                        .setFormat(Znodes.FORMAT)
                                        .build()
                                        .toByteArray());
                LOG.info("Raised the catalog to format {}", Znodes.FORMAT);
            }
            return running;
        });
    }

    private static List<String> firstReleaseServers(CuratorFramework zooKeeper, String clusterId) throws Exception {
        List<String> servers = new ArrayList<>();
        for (byte[] node : childrenOf(zooKeeper, Znodes.NODES)) {
            servers.add(describe("shard-node", MemberRecord.parseFrom(node).getAddress(), 1));
        }
        for (byte[] address : childrenOf(zooKeeper, Znodes.COORDINATORS + "/" + clusterId)) {
            servers.add(describe("coordinator", new String(address, UTF_8), 1));
        }
        return servers;
    }

    private static List<String> incompatibleServers(CuratorFramework zooKeeper) throws Exception {
        List<String> servers = new ArrayList<>();
        for (byte[] data : childrenOf(zooKeeper, Znodes.SERVERS)) {
            ServerRecord server = ServerRecord.parseFrom(data);
            if (server.getProtocol() != Protocol.VERSION) {
                servers.add(describe(server.getRole(), server.getHost(), server.getProtocol()));
            }
        }
        return servers;
    }

    private static String describe(String role, String address, int protocol) {
        return "the " + role + " at " + address + " speaks protocol " + protocol;
    }

    private static void awaitNone(ZooKeeperSession session, ZooKeeperSession.Operation<List<String>> others) {
        Stopwatch waited = Stopwatch.createStarted();
        for (List<String> found = session.call(others); !found.isEmpty(); found = session.call(others)) {
            if (waited.elapsed().compareTo(EXPIRY_WAIT) > 0) {
                throw new StartupException(
                        "this server speaks protocol " + Protocol.VERSION + ", but " + String.join(", and ", found)
                                + "; stop every coordinator and shard node of one version before starting any of another");
            }
            Threads.sleep(Duration.ofMillis(250));
        }
    }

    private static List<byte[]> childrenOf(CuratorFramework zooKeeper, String parent) throws Exception {
        List<byte[]> contents = new ArrayList<>();
        try {
            for (String child : zooKeeper.getChildren().forPath(parent)) {
                byte[] data = ZooKeeperSession.readIfPresent(zooKeeper, parent + "/" + child, new Stat());
                if (data != null) {
                    contents.add(data);
                }
            }
        } catch (KeeperException.NoNodeException e) {
            // ZooKeeper removes an election's parent once it is empty.
        }
        return contents;
    }
}
