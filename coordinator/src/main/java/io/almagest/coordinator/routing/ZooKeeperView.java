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
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A {@link ClusterView} that watches ZooKeeper. Safe for any thread. */
final class ZooKeeperView implements ClusterView, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ZooKeeperView.class);

    /** How long a call that could do without ZooKeeper waits for it. */
    private static final Duration ZOOKEEPER_WAIT = Duration.ofMillis(500);

    private final ZooKeeperSession session;
    private final CollectionModels models;
    private final ClusterWatch watch;

    ZooKeeperView(ZooKeeperSession session, Spaces spaces) {
        this.session = session;
        this.models = new CollectionModels(new Blobs(session), spaces);
        this.watch = new ClusterWatch(session);
    }

    /** Starts watching. The listener runs on the watch's thread after each of its refreshes. */
    void start(Runnable listener) {
        watch.start(state -> {
            listener.run();
            prefetchModels(state);
        });
    }

    /** Loads new pivots in the background, so that no query waits for them. */
    private void prefetchModels(ClusterState state) {
        models.retain(state);
        for (CollectionRecord collection : state.collections().values()) {
            try {
                models.latest(collection);
            } catch (StatusRuntimeException | InvalidInputException e) {
                LOG.debug("Cannot load collection '{}' yet; its callers will be told why", collection.getName(), e);
            }
        }
    }

    @Override
    public ClusterState cachedState() {
        return watch.state();
    }

    @Override
    public ClusterState freshState() {
        return session.isConnected() ? watch.refresh() : watch.state();
    }

    @Override
    public ClusterState recentState() {
        return watch.refreshWithin(ZOOKEEPER_WAIT);
    }

    @Override
    public ClusterState stateWith(String name) {
        ClusterState state = watch.state();
        return !state.collections().containsKey(name)
                        && new Catalog(session).find(name).isPresent()
                ? watch.refresh()
                : state;
    }

    @Override
    public CollectionModels.Model cachedModel(CollectionRecord collection) {
        return models.cached(collection);
    }

    @Override
    public Optional<CollectionModels.Model> loadedModel(CollectionRecord collection) {
        return models.loaded(collection);
    }

    @Override
    public CollectionModels.Model freshModel(CollectionRecord collection) {
        return session.isConnected() ? models.latest(collection) : models.cached(collection);
    }

    @Override
    public void close() {
        watch.close();
    }
}
