package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ClusterWatch;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.index.Spaces;
import io.almagest.index.space.InvalidInputException;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds collections and connects to their nodes. Safe for any thread. */
public final class Router implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Router.class);

    private static final Duration POLL = Duration.ofMillis(500);

    /** How long a call that could do without ZooKeeper waits for it. */
    private static final Duration ZOOKEEPER_WAIT = Duration.ofMillis(500);

    private final ZooKeeperSession session;
    private final ClusterWatch watch;
    private final CollectionModels models;
    private final NodeLinks links;
    private final Map<String, ShardWatermarks> progress = new ConcurrentHashMap<>();
    private final AtomicInteger turns = new AtomicInteger();
    private final Resources resources = new Resources();

    public Router(ZooKeeperSession session, Spaces spaces, Security security) {
        this.session = session;
        this.models = new CollectionModels(new Blobs(session), spaces);
        this.watch = new ClusterWatch(session);
        this.links = resources.add(new NodeLinks(watch::state, security));
        resources.add(watch).start(this::follow);
        resources.add(Threads.repeat(
                "node-poll", POLL, () -> links.current().values().forEach(link -> link.poll(this::hear))));
    }

    /** So the writes through other coordinators are soon required of every replica here too. */
    private void hear(ShardReport report) {
        Optional.ofNullable(progress.get(report.getCollectionId()))
                .filter(unused -> report.getLeader())
                .ifPresent(known -> known.reach(report.getShard(), report.getPosition()));
    }

    /** Loads new pivots here, in the background, so that no query waits for them. */
    private void follow(ClusterState state) {
        progress.keySet().retainAll(watch.state().collectionIds());
        models.retain(state);
        for (CollectionRecord collection : state.collections().values()) {
            try {
                models.latest(collection);
            } catch (StatusRuntimeException | InvalidInputException e) {
                LOG.debug("Cannot load collection '{}' yet; its callers will be told why", collection.getName(), e);
            }
        }
    }

    /** The last known state. */
    public ClusterState state() {
        return watch.state();
    }

    /** The state as it is now, or the last known one while ZooKeeper is away. */
    public ClusterState freshState() {
        return session.isConnected() ? watch.refresh() : watch.state();
    }

    /** The same, but also if it is slow. */
    public ClusterState recentState() {
        return watch.refreshWithin(ZOOKEEPER_WAIT);
    }

    /** Asks every node after all its replicas. */
    public ReplicaReports census(boolean checksums) {
        return ReplicaReports.take(
                links.current().values().stream(),
                DescribeRequest.newBuilder().setChecksums(checksums).build());
    }

    public Optional<NodeLink> link(String node) {
        return Optional.ofNullable(links.current().get(node));
    }

    /** Finds a collection in the last known state, or failing that in ZooKeeper: it may be only just created. */
    public Route route(String name) {
        ClusterState state = watch.state();
        if (!state.collections().containsKey(name)
                && new Catalog(session).find(name).isPresent()) {
            state = watch.refresh();
        }
        return route(name, state, models::any);
    }

    /** Finds a collection as it is now, with its newest pivots. */
    public Route freshRoute(String name) {
        return route(Catalog.checkName(name), freshState(), session.isConnected() ? models::latest : models::any);
    }

    public Route recentRoute(String name) {
        return route(name, recentState(), models::any);
    }

    private Route route(String name, ClusterState state, Function<CollectionRecord, CollectionModels.Model> model) {
        CollectionRecord collection = state.collections().get(name);
        if (collection == null) {
            throw Catalog.noSuchCollection(name);
        }
        return new Route(
                collection,
                model.apply(collection),
                state.nodes().keySet(),
                links.current(),
                progress.computeIfAbsent(collection.getId(), id -> new ShardWatermarks()));
    }

    /** Runs a read, and again on other replicas for as long as it fails with {@link MissingShards} and there are any. */
    public <T> T read(String name, ReadConsistency freshness, boolean allowPartial, Function<ReadContext, T> read) {
        freshness.check();
        return with(
                name,
                route -> new ReadContext(this, route, freshness, turns.getAndIncrement()).run(allowPartial, read));
    }

    /** Runs a request, and again if its collection turns out to have been replaced by another of that name. */
    public <T> T with(String name, Function<Route, T> request) {
        while (true) {
            try {
                return request.apply(route(name));
            } catch (WriteDispatcher.Replaced replaced) {
                LOG.debug("'{}' was replaced during a request", name);
            }
        }
    }

    @Override
    public void close() {
        resources.close();
    }
}
