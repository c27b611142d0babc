package io.almagest.cluster.catalog;

import com.google.common.base.Preconditions;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import io.almagest.index.space.InvalidInputException;
import io.almagest.stored.v1.ClusterRecord;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.framework.recipes.nodes.PersistentNode;
import org.apache.curator.framework.state.ConnectionState;
import org.apache.curator.retry.RetryNTimes;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.client.ConnectStringParser;
import org.apache.zookeeper.data.Stat;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A connection to the ensemble that holds one cluster. It reconnects by itself. Safe for any thread. */
public final class ZooKeeperSession implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ZooKeeperSession.class);

    /** How long a dead server stays a member. */
    static final Duration SESSION_TIMEOUT = Duration.ofSeconds(10);

    private static final Duration OPERATION_WAIT = Duration.ofSeconds(2);
    private static final Duration REGISTRATION_WAIT = Duration.ofSeconds(30);
    private static final Duration FIRST_CONNECTION_WAIT = Duration.ofSeconds(60);

    interface Operation<T> {
        T run(CuratorFramework zooKeeper) throws Exception;
    }

    final CuratorFramework client;
    private final String ensemble;
    private final String clusterId;

    /** The last session in which the ensemble was seen to hold our cluster. */
    private volatile long checkedSession;

    /** Whether the ensemble was last seen to hold another cluster, or none. */
    private volatile boolean foreign;

    private ZooKeeperSession(CuratorFramework client, String ensemble, CatalogAcl acl) {
        this.client = client;
        this.ensemble = ensemble;
        this.clusterId = translateErrors(zooKeeper -> {
            try {
                String id = createOrJoinCluster(zooKeeper);
                acl.apply(zooKeeper, Znodes.ROOT);
                return id;
            } catch (KeeperException.NoAuthException e) {
                throw new StartupException("ZooKeeper at " + ensemble + " refuses this server at " + e.getPath()
                        + "; give it the zookeeper.passwords of the cluster's other servers");
            }
        });
    }

    /** Connects, and creates the cluster if the ensemble holds none. */
    public static ZooKeeperSession connect(String ensemble, Security security) {
        checkSyntax(ensemble);
        CatalogAcl acl = new CatalogAcl(security.zooKeeperPasswords());
        return Resources.start(resources -> {
            CuratorFramework client = resources.add(CuratorFrameworkFactory.builder()
                    .connectString(ensemble)
                    .zkClientConfig(ZooKeeperTls.client(security))
                    .authorization(acl.logins())
                    .aclProvider(acl)
                    .ensembleTracker(false)
                    .defaultData(new byte[0])
                    .sessionTimeoutMs((int) SESSION_TIMEOUT.toMillis())
                    .connectionTimeoutMs((int) OPERATION_WAIT.toMillis())
                    .retryPolicy(new RetryNTimes(1, 100))
                    .build());
            client.start();
            BooleanSupplier connected = client.getZookeeperClient()::isConnected;
            if (!Threads.waitUntil(connected, OPERATION_WAIT)) {
                LOG.warn("Waiting for ZooKeeper at {}", ensemble);
            }
            if (!Threads.waitUntil(connected, FIRST_CONNECTION_WAIT)) {
                throw new StartupException(
                        "no ZooKeeper answered at " + ensemble + " within " + FIRST_CONNECTION_WAIT.toSeconds()
                                + " s; start one with 'almagest zookeeper', or correct --zookeeper. Both need "
                                + (security.isOn() ? "certificates from one authority" : "--secrets, or neither"));
            }
            client.getConnectionStateListenable().addListener((unused, state) -> {
                if (state != ConnectionState.CONNECTED) {
                    LOG.info("The connection to ZooKeeper is {}", state);
                }
            });
            return new ZooKeeperSession(client, ensemble, acl);
        });
    }

    private static void checkSyntax(String ensemble) {
        try {
            Preconditions.checkArgument(
                    !new ConnectStringParser(ensemble).getServerAddresses().isEmpty());
        } catch (IllegalArgumentException e) {
            throw new InvalidInputException("--zookeeper is '" + ensemble + "'; it must be HOST:PORT[,HOST:PORT...]");
        }
    }

    private static String createOrJoinCluster(CuratorFramework zooKeeper) throws Exception {
        ClusterRecord newCluster = ClusterRecord.newBuilder()
                .setFormat(Znodes.FORMAT)
                .setClusterId(UUID.randomUUID().toString())
                .build();
        createIfAbsent(zooKeeper, Znodes.ROOT, newCluster.toByteArray());
        // A server that outlived its ensemble may have made an empty root, as the parent of its ephemeral znode.
        if (zooKeeper.getData().forPath(Znodes.ROOT).length == 0) {
            zooKeeper.setData().withVersion(0).forPath(Znodes.ROOT, newCluster.toByteArray());
        }
        ClusterRecord cluster = ClusterRecord.parseFrom(zooKeeper.getData().forPath(Znodes.ROOT));
        if (cluster.getFormat() > Znodes.FORMAT) {
            throw new StartupException("the catalog in ZooKeeper has format " + cluster.getFormat()
                    + ", and this version reads formats up to " + Znodes.FORMAT + "; run a newer Almagest");
        }
        for (String path : List.of(
                Znodes.COLLECTIONS,
                Znodes.BLOBS,
                Znodes.NODES,
                Znodes.SERVERS,
                Znodes.COORDINATORS,
                Znodes.DROPPED,
                Znodes.DRAINING)) {
            createIfAbsent(zooKeeper, path, new byte[0]);
        }
        return cluster.getClusterId();
    }

    /** Returns false if the znode was there already. */
    static boolean createIfAbsent(CuratorFramework zooKeeper, String path, byte[] data) throws Exception {
        try {
            zooKeeper.create().forPath(path, data);
            return true;
        } catch (KeeperException.NodeExistsException e) {
            return false;
        }
    }

    /** Returns null if there is no such znode. */
    static byte @Nullable [] readIfPresent(CuratorFramework zooKeeper, String path, Stat stat) throws Exception {
        try {
            return zooKeeper.getData().storingStatIn(stat).forPath(path);
        } catch (KeeperException.NoNodeException e) {
            return null;
        }
    }

    public String clusterId() {
        return clusterId;
    }

    public boolean isConnected() {
        return client.getZookeeperClient().isConnected();
    }

    /** Adds the connection to the process's health checks, until the result is closed. */
    public AutoCloseable reportTo(Health health) {
        return health.watch(
                () -> isConnected() && !foreign,
                Health.Severity.DEGRADED,
                "the catalog in ZooKeeper cannot be reached");
    }

    /** Keeps an ephemeral znode through every session, until the result is closed. */
    PersistentNode register(String path, byte[] data) {
        return Resources.start(resources -> {
            PersistentNode znode = resources.add(new PersistentNode(client, CreateMode.EPHEMERAL, false, path, data));
            znode.start();
            if (!call(unused -> znode.waitForInitialCreate(REGISTRATION_WAIT.toSeconds(), TimeUnit.SECONDS))) {
                throw new StartupException(
                        "ZooKeeper did not register this server within " + REGISTRATION_WAIT.toSeconds() + " s");
            }
            return znode;
        });
    }

    /** Runs an operation, and turns ZooKeeper's failures into a status for the caller. */
    <T> T call(Operation<T> operation) {
        return translateErrors(zooKeeper -> {
            checkCluster();
            T result = operation.run(zooKeeper);
            checkCluster();
            return result;
        });
    }

    /** Deletes a znode and its children, if it is there. */
    void delete(String path) {
        call(zooKeeper -> {
            zooKeeper.delete().quietly().deletingChildrenIfNeeded().forPath(path);
            return path;
        });
    }

    /** Throws if the ensemble was replaced while this server ran, so that another cluster's catalog is never used. */
    private void checkCluster() throws Exception {
        long session = client.getZookeeperClient().getZooKeeper().getSessionId();
        if (session != checkedSession) {
            byte[] root = readIfPresent(client, Znodes.ROOT, new Stat());
            foreign = root == null
                    || !ClusterRecord.parseFrom(root).getClusterId().equals(clusterId);
            if (foreign) {
                throw ErrorCode.ZOOKEEPER_UNAVAILABLE.because(
                        "ZooKeeper at " + ensemble + " no longer holds cluster " + clusterId + "; restore its data");
            }
            checkedSession = session;
        }
    }

    private <T> T translateErrors(Operation<T> operation) {
        try {
            return operation.run(client);
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        } catch (RuntimeException e) {
            throw e;
        } catch (KeeperException e) {
            throw ErrorCode.ZOOKEEPER_UNAVAILABLE.because("ZooKeeper at " + ensemble + " failed: " + e.getMessage());
        } catch (Exception e) {
            throw new IllegalStateException("cannot read the catalog in ZooKeeper", e);
        }
    }

    @Override
    public void close() {
        client.close();
    }
}
