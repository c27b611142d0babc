package io.almagest.node.raft;

import com.google.common.base.Throwables;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.Threads;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.store.DamageException;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.ShardPlacement;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one replica running: it opens and loads it, and opens it again after a failure, unless it is damaged. */
final class ReplicaKeeper implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ReplicaKeeper.class);

    /** Longer than a leader waits for a joining replica, so that one which keeps failing can be given up. */
    private static final Duration REOPEN_PAUSE = RaftSettings.JOINER_TIMEOUT.plusSeconds(1);

    /** Not all damage has a checksum to show it, so a replica that keeps failing to open is reported as damaged too. */
    private static final int HOPELESS_OPENINGS = 3;

    /** What the catalog says of the shard. */
    record Orders(String collection, ShardPlacement placement, CollectionModels.Model model) {}

    private final ShardKey key;
    private final Replicas.Parts parts;
    private final AtomicBoolean tending = new AtomicBoolean();
    private final AtomicBoolean settling = new AtomicBoolean();
    private final AtomicBoolean abandoning = new AtomicBoolean();
    private volatile Orders orders;
    private volatile @Nullable Replica replica;
    private volatile String fault = "";
    private volatile boolean damaged;
    private volatile int failedOpenings;
    private long nextOpening = System.nanoTime();
    private @Nullable Shard previous;
    private boolean closed;

    ReplicaKeeper(ShardKey key, Orders orders, Replicas.Parts parts) {
        this.key = key;
        this.orders = orders;
        this.parts = parts;
    }

    void follow(Orders newer) {
        orders = newer;
    }

    Optional<Replica> replica() {
        return Optional.ofNullable(replica);
    }

    /** Starts whatever is due and is not under way. */
    void schedule(Executor loaders, Executor movers) {
        unlessBusy(tending, loaders, this::tend);
        ShardPlacement placement = orders.placement();
        replica()
                .filter(running -> running.hasToSettle(placement))
                .ifPresent(running -> unlessBusy(settling, movers, () -> running.settle(placement)));
        replica()
                .filter(running -> running.isChangingInVain(placement))
                .ifPresent(running -> unlessBusy(abandoning, movers, running::abandonChange));
    }

    private static void unlessBusy(AtomicBoolean busy, Executor threads, Runnable duty) {
        if (busy.compareAndSet(false, true)) {
            threads.execute(() -> {
                try {
                    Threads.attempt("replica", duty);
                } finally {
                    busy.set(false);
                }
            });
        }
    }

    private synchronized void tend() {
        // A reader that is still at work keeps the old store locked.
        if (closed || damaged || System.nanoTime() - nextOpening < 0 || (previous != null && previous.isInUse())) {
            return;
        }
        try {
            Replica running = replica != null ? replica : Replica.open(key, orders.placement(), parts);
            replica = running;
            failedOpenings = 0;
            Optional<Throwable> failure = running.failure();
            if (failure.isPresent()) {
                stop(failure.get());
                return;
            }
            running.shard().serve(orders.model().space(), orders.model().pivots());
            running.catchUpIfStuck();
            // One that fails again and again has not recovered merely by opening, or by starting another copy.
            if (!running.isCopying() && System.nanoTime() - nextOpening > REOPEN_PAUSE.toNanos()) {
                fault = "";
            }
        } catch (CancellationException stopping) {
            throw stopping;
        } catch (RuntimeException | LinkageError | StackOverflowError e) {
            // A plug-in can throw these errors.
            stop(e);
        }
    }

    private void stop(Throwable cause) {
        failedOpenings = replica == null && parts.files().haveRoom() ? failedOpenings + 1 : 0;
        closeReplica();
        String reason = String.valueOf(
                cause instanceof DamageException
                        ? cause.getMessage()
                        : Throwables.getRootCause(cause).getMessage());
        if (!reason.equals(fault)) {
            LOG.warn(
                    "Shard {} of '{}' {}: {}",
                    key.shard(),
                    orders.collection(),
                    cause instanceof DamageException ? "is damaged here" : "has stopped here, and will be tried again",
                    reason);
        }
        fault = reason;
        damaged = cause instanceof DamageException;
        nextOpening = System.nanoTime() + REOPEN_PAUSE.toNanos();
    }

    /** Whether it has got as far as it can without other nodes. */
    boolean isReady() {
        ShardReport report = report();
        return !report.getFault().isEmpty()
                || (Placements.holders(orders.placement()).size() == 1
                        ? report.getServing()
                        : replica().flatMap(running -> running.shard().index()).isPresent());
    }

    ShardReport report() {
        return replica()
                .map(Replica::report)
                .orElseGet(ShardReport::newBuilder)
                .setCollectionId(key.collectionId())
                .setShard(key.shard())
                .setFault(fault)
                .setDamaged(damaged || failedOpenings >= HOPELESS_OPENINGS)
                .build();
    }

    private void closeReplica() {
        Optional<Replica> running = replica();
        replica = null;
        running.ifPresent(Replica::close);
        previous = running.map(Replica::shard).orElse(null);
    }

    @Override
    public synchronized void close() {
        closed = true;
        closeReplica();
    }
}
