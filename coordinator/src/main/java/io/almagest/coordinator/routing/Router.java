package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.server.Channels;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import io.almagest.index.Spaces;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.grpc.ManagedChannel;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Resolves a collection's name to its {@link Route}, and runs reads with failover. It polls the nodes for their health
 * and their shards' log positions. Safe for any thread.
 */
public final class Router implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Router.class);

    private static final Duration POLL_INTERVAL = Duration.ofMillis(500);

    final RetryClock clock;
    private final ClusterView view;
    private final NodeLinks links;
    private final Map<String, ShardWatermarks> watermarks = new ConcurrentHashMap<>();
    private final AtomicInteger nextRotation = new AtomicInteger();
    private final Resources resources = new Resources();

    public Router(ZooKeeperSession session, Spaces spaces, ServerContext context) {
        this(new ZooKeeperView(session, spaces), context);
    }

    private Router(ZooKeeperView view, ServerContext context) {
        this(
                view,
                (node, loop) -> context.localNodes()
                        .channelTo(node.getNodeId())
                        .orElseGet(() -> Channels.to(node.getNodeId(), node.getAddress(), context.security(), loop)),
                new RetryClock());
        resources.add(view).start(this::forgetDroppedCollections);
        resources.add(Threads.repeat("node-poll", POLL_INTERVAL, this::pollNodes));
    }

    /** Starts no thread, so the caller must run {@link #pollNodes}. */
    Router(ClusterView view, NodeConnector connector, RetryClock clock) {
        this.view = view;
        this.clock = clock;
        this.links = resources.add(new NodeLinks(view::cachedState, connector));
    }

    /**
     * Routes searches of one collection to nodes that are in no cluster, with a shard on each. It polls nothing, and runs no barrier.
     *
     * @param channelFrom opens a channel to any of the nodes, from the given event loop
     */
    public static Router forWarmUp(
            String collection, CollectionModels.Model model, int nodes, IntFunction<ManagedChannel> channelFrom) {
        Router router = new Router(
                FixedView.of(collection, model, nodes), (node, loop) -> channelFrom.apply(loop), new RetryClock());
        Route route = router.route(collection);
        route.shards().forEach(shard -> route.watermarks.recordCommit(shard, 0, ""));
        return router;
    }

    void pollNodes() {
        links.current().values().forEach(link -> link.poll(this::advanceWatermark));
    }

    /**
     * Advances a shard's watermark to its leader's position, so that reads here soon see the writes that went through
     * other coordinators.
     */
    private void advanceWatermark(ShardReport report) {
        Optional.ofNullable(watermarks.get(report.getCollectionId()))
                .filter(unused -> report.getLeader())
                .ifPresent(known -> known.advance(report.getShard(), report.getPosition()));
    }

    private void forgetDroppedCollections() {
        watermarks.keySet().retainAll(view.cachedState().collectionIds());
    }

    /** The last known state, without asking ZooKeeper. */
    public ClusterState cachedState() {
        return view.cachedState();
    }

    /** Refreshes from ZooKeeper; returns the cached state while disconnected. */
    public ClusterState freshState() {
        return view.freshState();
    }

    /** Refreshes from ZooKeeper; returns the cached state while disconnected, or after 500 ms. */
    public ClusterState recentState() {
        return view.recentState();
    }

    /** Asks every node that is not stalled to report on all its replicas. */
    public ReplicaReports collectReports(boolean checksums) {
        return ReplicaReports.collect(
                links.current().values().stream(),
                DescribeRequest.newBuilder().setChecksums(checksums).build());
    }

    public Optional<NodeLink> link(String node) {
        return Optional.ofNullable(links.current().get(node));
    }

    /** Routes by the cached state. A name that is missing there is looked up in ZooKeeper, since it may be new. */
    public Route route(String name) {
        return route(name, view.stateWith(name), view::cachedModel);
    }

    /** Routes by {@link #freshState}, with the collection's newest pivots. */
    public Route freshRoute(String name) {
        return route(Catalog.checkName(name), freshState(), view::freshModel);
    }

    /** Routes by {@link #recentState}. */
    public Route recentRoute(String name) {
        return route(name, recentState(), view::cachedModel);
    }

    private Route route(String name, ClusterState state, Function<CollectionRecord, CollectionModels.Model> model) {
        CollectionRecord collection = state.collections().get(name);
        if (collection == null) {
            throw Catalog.noSuchCollection(name);
        }
        return route(collection, model.apply(collection), state);
    }

    private Route route(CollectionRecord collection, CollectionModels.Model model, ClusterState state) {
        return new Route(
                collection,
                model,
                state.nodes().keySet(),
                links.current(),
                watermarks.computeIfAbsent(collection.getId(), id -> new ShardWatermarks()));
    }

    /**
     * Runs a read, and runs it again on other replicas whenever it throws a retriable {@link
     * ShardsUnavailableException}.
     *
     * @param allowPartial whether to skip the shards that no replica serves, instead of failing
     */
    public <T> T read(String name, ReadConsistency consistency, boolean allowPartial, Function<ReadContext, T> read) {
        consistency.validate();
        return withRoute(
                name, route -> beginRead(route, consistency, allowPartial).run(read));
    }

    /** Begins a read whose steps the caller runs itself. */
    public ReadContext beginRead(String name, ReadConsistency consistency, boolean allowPartial) {
        consistency.validate();
        return beginRead(route(name), consistency, allowPartial);
    }

    /** Begins such a read, if that needs no new channel and nothing from ZooKeeper. Never blocks. */
    public Optional<ReadContext> beginReadNow(String name, ReadConsistency consistency, boolean allowPartial) {
        consistency.validate();
        ClusterState state = view.cachedState();
        return Optional.ofNullable(state.collections().get(name))
                .filter(collection -> links.areUpToDate())
                .flatMap(collection -> view.loadedModel(collection)
                        .map(model -> beginRead(route(collection, model, state), consistency, allowPartial)));
    }

    private ReadContext beginRead(Route route, ReadConsistency consistency, boolean allowPartial) {
        return new ReadContext(this, route, consistency, allowPartial, nextRotation.getAndIncrement());
    }

    /** Runs a request, and runs it again if its collection was dropped and recreated meanwhile. */
    public <T> T withRoute(String name, Function<Route, T> request) {
        while (true) {
            try {
                return request.apply(route(name));
            } catch (CollectionReplacedException replaced) {
                LOG.debug("'{}' was replaced during a request", name);
            }
        }
    }

    @Override
    public void close() {
        resources.close();
    }
}
