package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.Blobs;
import io.almagest.cluster.catalog.Catalog;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.ClusterWatch;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.ZooKeeperSession;
import io.almagest.index.Spaces;
import io.almagest.index.space.InvalidInputException;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.Channel;
import io.grpc.StatusRuntimeException;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds collections and connects to their nodes. Safe for any thread. */
public final class Router implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Router.class);

    private final ZooKeeperSession session;
    private final ClusterWatch watch;
    private final CollectionModels models;
    private final NodeChannels channels = new NodeChannels();

    public Router(ZooKeeperSession session, Spaces spaces) {
        this.session = session;
        this.models = new CollectionModels(new Blobs(session), spaces);
        this.watch = new ClusterWatch(session);
        watch.start(this::follow);
    }

    /** Loads new pivots here, in the background, so that no query waits for them. */
    private void follow(ClusterState state) {
        channels.retain(watch::state);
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

    public Channel channel(MemberRecord node) {
        return channels.to(node);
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

    private Route route(String name, ClusterState state, Function<CollectionRecord, CollectionModels.Model> model) {
        CollectionRecord collection = state.collections().get(name);
        if (collection == null) {
            throw Catalog.noSuchCollection(name);
        }
        return new Route(collection, model.apply(collection), state.nodes(), channels);
    }

    /**
     * Runs a read, and once more if it missed shards because our state was behind: a node has just restarted, or the
     * collection has just been replaced.
     */
    public <T> T read(String name, Function<Route, T> read) {
        Route route = route(name);
        try {
            return read.apply(route);
        } catch (MissingShards missing) {
            Route fresh = freshRoute(name);
            if (fresh.leadsWhere(route)) {
                throw missing;
            }
            return read.apply(fresh);
        }
    }

    @Override
    public void close() {
        watch.close();
        channels.close();
    }
}
