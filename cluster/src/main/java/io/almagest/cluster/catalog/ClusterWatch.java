package io.almagest.cluster.catalog;

import io.almagest.cluster.server.Threads;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.recipes.watch.PersistentWatcher;
import org.apache.zookeeper.KeeperException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a {@link ClusterState} fresh. An event makes it read what changed, and a timer makes it read everything, so a
 * missed event can only delay it. While ZooKeeper is unreachable, the cached state is served. Safe for any thread.
 */
public final class ClusterWatch implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ClusterWatch.class);
    private static final Duration PERIOD = Duration.ofSeconds(5);
    private static final Duration SYNC_WAIT = Duration.ofSeconds(10);

    private final ZooKeeperSession session;
    private final PersistentWatcher watcher;
    private final Semaphore changes = new Semaphore(0);
    private final ChangedCollections changed = new ChangedCollections();
    private final ExecutorService thread = Executors.newSingleThreadExecutor(Threads.named("cluster-watch"));
    private final ExecutorService reader = Executors.newSingleThreadExecutor(Threads.named("cluster-read"));

    /** The one read that may be queued, which concurrent callers share. */
    private final AtomicReference<@Nullable CompletableFuture<ClusterState>> nextRead = new AtomicReference<>();

    private volatile ClusterState state;
    private long lastReadBegan = System.nanoTime();

    public ClusterWatch(ZooKeeperSession session) {
        this.session = session;
        this.state = session.call(zooKeeper -> {
            sync(zooKeeper);
            return ClusterState.read(zooKeeper, session.clusterId());
        });
        this.watcher = new PersistentWatcher(session.client, Znodes.ROOT, true);
        watcher.getListenable().addListener(event -> {
            changed.onEvent(event);
            changes.release();
        });
        watcher.getResetListenable().addListener(() -> {
            changed.watchIsSet();
            changes.release();
        });
    }

    /** Starts watching. The listener runs on one thread after each read, whether or not anything changed. */
    public void start(Consumer<ClusterState> listener) {
        watcher.start();
        thread.execute(() -> {
            while (awaitChange()) {
                try {
                    if (session.isConnected()) {
                        listener.accept(refresh());
                    }
                } catch (CancellationException stopping) {
                    return;
                } catch (StatusRuntimeException e) {
                    LOG.warn("Could not follow the cluster's state, and will try again: {}", e.getMessage());
                } catch (RuntimeException | Error e) {
                    LOG.error("Could not follow the cluster's state, and will try again", e);
                }
            }
        });
    }

    private boolean awaitChange() {
        try {
            if (changes.tryAcquire(PERIOD.toMillis(), TimeUnit.MILLISECONDS)) {
                changes.drainPermits();
            }
            return true;
        } catch (InterruptedException stopping) {
            return false;
        }
    }

    public ClusterState state() {
        return state;
    }

    /** Returns a state that was read after this call began. Callers that arrive together share one read. */
    public ClusterState refresh() {
        long called = System.nanoTime();
        synchronized (this) {
            if (lastReadBegan - called <= 0) {
                long began = System.nanoTime();
                state = read();
                lastReadBegan = began;
            }
            return state;
        }
    }

    /**
     * Refreshes from ZooKeeper; returns the cached state if ZooKeeper is unreachable or takes longer than the limit.
     */
    public ClusterState refreshWithin(Duration limit) {
        if (!session.isConnected()) {
            return state;
        }
        CompletableFuture<ClusterState> read = new CompletableFuture<>();
        CompletableFuture<ClusterState> queued = nextRead.compareAndExchange(null, read);
        if (queued == null) {
            reader.execute(() -> {
                nextRead.set(null);
                try {
                    read.complete(refresh());
                } catch (RuntimeException unreachable) {
                    read.complete(state);
                }
            });
        }
        return Threads.await((queued == null ? read : queued)
                .copy()
                .completeOnTimeout(state, limit.toMillis(), TimeUnit.MILLISECONDS));
    }

    private ClusterState read() {
        try {
            return session.call(zooKeeper -> {
                sync(zooKeeper);
                Optional<Set<String>> names = changed.take();
                return names.isPresent()
                        ? state.reread(zooKeeper, session.clusterId(), names.get())
                        : ClusterState.read(zooKeeper, session.clusterId());
            });
        } catch (RuntimeException | Error e) {
            changed.readFailed();
            throw e;
        }
    }

    /**
     * Returns once the connected ZooKeeper server has caught up with the ensemble's leader, and the events of all
     * earlier changes have been delivered: ZooKeeper runs callbacks and watchers in order, on one thread.
     */
    private static void sync(CuratorFramework zooKeeper) throws Exception {
        CompletableFuture<Integer> outcome = new CompletableFuture<>();
        zooKeeper
                .sync()
                .inBackground((unused, event) -> outcome.complete(event.getResultCode()))
                .forPath(Znodes.ROOT);
        KeeperException.Code code = KeeperException.Code.get(outcome.completeOnTimeout(
                        KeeperException.Code.OPERATIONTIMEOUT.intValue(), SYNC_WAIT.toSeconds(), TimeUnit.SECONDS)
                .get());
        if (code != KeeperException.Code.OK) {
            throw KeeperException.create(code);
        }
    }

    @Override
    public void close() {
        watcher.close();
        Threads.stop(reader);
        Threads.stop(thread);
    }
}
