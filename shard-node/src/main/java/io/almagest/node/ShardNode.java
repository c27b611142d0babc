package io.almagest.node;

import io.almagest.cluster.catalog.ClusterWatch;
import io.almagest.cluster.catalog.Membership;
import io.almagest.cluster.catalog.ProtocolCheck;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.DataDirectory;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.MetricsInterceptor;
import io.almagest.cluster.server.Protocol;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.cluster.server.RpcServer;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import io.almagest.index.Spaces;
import io.almagest.index.memory.DeletedMappings;
import io.almagest.node.raft.GroupBudget;
import io.almagest.node.raft.RaftHost;
import io.almagest.node.raft.ReplicaContext;
import io.almagest.node.raft.Replicas;
import io.almagest.node.raft.ShardCopier;
import io.almagest.node.search.SearchHost;
import io.almagest.node.service.ReplicaViews;
import io.almagest.node.service.ShardEndpoint;
import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.ShardFiles;
import io.almagest.node.store.Storage;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.ServerBuilder;
import io.grpc.ServerInterceptors;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running shard node. */
public final class ShardNode implements AutoCloseable {
    /**
     * How to run a node.
     *
     * @param replicationPort the Raft server's port; 0 picks a free one
     */
    public record Settings(
            String zooKeeper,
            Path dataDirectory,
            ListenAddress listenAddress,
            int replicationPort,
            Spaces spaces,
            NodeBudget budget,
            ServerContext context) {}

    private static final Logger LOG = LoggerFactory.getLogger(ShardNode.class);
    private static final int CALL_LIMIT = 1024;
    private static final Duration UNMAP_PERIOD = Duration.ofSeconds(5);

    /** The longest that start-up waits for slow shards to load before the node reports that it is ready. */
    private static final Duration RECOVERY_WAIT = Duration.ofMinutes(2);

    private final Resources resources;
    private final String id;
    private final String address;
    private final RpcExecutor rpcExecutor;
    private final SearchHost searches;

    private ShardNode(Resources resources, Settings settings) {
        this.resources = resources;
        Security security = settings.context().security();
        Metrics metrics = settings.context().metrics();
        DataDirectory directory = resources.add(DataDirectory.open(settings.dataDirectory(), "shard-node"));
        ZooKeeperSession session = resources.add(ZooKeeperSession.connect(settings.zooKeeper(), security));
        directory.checkCluster(session.clusterId());
        resources.add(ProtocolCheck.register(session, "shard-node", settings.listenAddress()));
        directory.joinCluster(session.clusterId());
        NodeBudget budget = settings.budget();
        this.id = directory.id();

        ShardFiles files = new ShardFiles(
                directory.resolve(""),
                resources.add(new Storage(directory.resolve("native"), budget.storeBytes(), budget.spareFiles())));
        Indexer indexer = resources.add(new Indexer(budget.indexBufferBytes()));
        resources.add(Threads.repeat("unmap", UNMAP_PERIOD, DeletedMappings::release));
        ListenAddress listenAddress = settings.listenAddress();
        RaftHost raft = resources.add(
                new RaftHost(id, listenAddress.withPort(settings.replicationPort()), files.raftRoot(), security));

        Replicas replicas = resources.add(new Replicas(new ReplicaContext(
                raft,
                files,
                indexer,
                resources.add(new ShardCopier(security)),
                new GroupBudget(budget.raftGroups(), budget.replicated(), budget.idleAfter()),
                Executors.newCachedThreadPool(Threads.named("group")))));

        ClusterWatch watch = resources.add(new ClusterWatch(session));
        AssignmentReconciler reconciler =
                new AssignmentReconciler(id, session, watch, replicas, files, settings.spaces());
        this.rpcExecutor = resources.add(new RpcExecutor("shard-call", CALL_LIMIT));
        this.searches = resources.add(SearchHost.start(new ReplicaViews(replicas), rpcExecutor, metrics));
        indexer.yieldTo(searches::activeSearches);
        ShardEndpoint endpoint = new ShardEndpoint(id, replicas, rpcExecutor, searches);
        Consumer<ServerBuilder<?>> services =
                builder -> builder.addService(ServerInterceptors.intercept(endpoint, Protocol.onlyFor(id)))
                        .intercept(new MetricsInterceptor(metrics));
        RpcServer server = resources.add(RpcServer.forMembers(listenAddress, security, services));
        resources.add(settings.context().localNodes().serve(id, services));
        resources.add(searches::drain);
        this.address = server.address();

        reconciler.reconcile();
        watch.start(state -> reconciler.reconcile());
        resources.add(replicas::resign);
        // The node registers before its replicas are ready, since their leaders need its address to catch them up.
        resources.add(Membership.join(
                session,
                MemberRecord.newBuilder()
                        .setNodeId(id)
                        .setAddress(address)
                        .setReplicationAddress(raft.address())
                        .setMaxReplicas(budget.replicas())
                        .setMaxReplicated(budget.replicated())
                        .addAllDistances(settings.spaces().names())
                        .build()));
        if (!Threads.waitUntil(replicas::areReady, RECOVERY_WAIT)) {
            LOG.warn("Some shards are still loading");
        }

        Health health = settings.context().health();
        resources.add(session.reportTo(health));
        resources.add(health.watch(replicas::problem));
        resources.add(health.watch(raft::isRunning, Health.Severity.FATAL, "the Raft server has stopped"));
        resources.add(health.watch(() -> Disk.hasRoom(files.root()), Health.Severity.DOWN, "the disk is full"));
        server.markServing(health);
        LOG.info(
                "This node can hold {} replicas, {} of them of replicated shards",
                budget.replicas(),
                budget.replicated());
    }

    /** Returns once the node has recovered its shards and joined the cluster. */
    public static ShardNode start(Settings settings) {
        return Resources.start(resources -> new ShardNode(resources, settings));
    }

    public String id() {
        return id;
    }

    public String address() {
        return address;
    }

    /** How many searches and other calls are under way on this node. */
    public int activeCalls() {
        return rpcExecutor.active() + searches.activeSearches();
    }

    @Override
    public void close() {
        resources.close();
    }
}
