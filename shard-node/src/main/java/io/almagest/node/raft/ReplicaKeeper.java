package io.almagest.node.raft;

import com.google.common.base.Throwables;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.Threads;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.store.DamageException;
import io.almagest.node.store.DivergenceException;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.ShardPlacement;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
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

    /**
     * Not all damage has a checksum to show it, so a replica that fails to open this often is reported as damaged too. An
     * I/O error or a lack of memory does not count, since that may pass.
     */
    private static final int HOPELESS_OPENINGS = 3;

    /** What the catalog says of the shard. */
    record Orders(String collection, ShardPlacement placement, CollectionModels.Model model) {}

    /**
     * Where its duties run.
     *
     * @param loaders for opening and loading
     * @param movers for what waits on a Raft group: changes of members, and evictions
     * @param trimmers for what is done when idle
     */
    record Pools(Executor loaders, Executor movers, Executor trimmers) {}

    private record Running(Replica replica, IdleUpkeep upkeep) {}

    private final ShardKey key;
    private final Replicas.Parts parts;
    private final Pools pools;
    private final AtomicBoolean tending = new AtomicBoolean();
    private final AtomicBoolean settling = new AtomicBoolean();
    private final AtomicBoolean abandoning = new AtomicBoolean();
    private final AtomicBoolean trimming = new AtomicBoolean();
    private final AtomicBoolean hibernating = new AtomicBoolean();
    private volatile Orders orders;
    private volatile @Nullable Orders followed;
    private volatile @Nullable Running running;
    private volatile String fault = "";
    private volatile boolean damaged;
    private volatile int failedOpenings;
    private long nextOpening = System.nanoTime();
    private @Nullable Shard previous;
    private boolean closed;

    ReplicaKeeper(ShardKey key, Orders orders, Replicas.Parts parts, Pools pools) {
        this.key = key;
        this.orders = orders;
        this.parts = parts;
        this.pools = pools;
    }

    void follow(Orders newer) {
        orders = newer;
        if (!newer.equals(followed)) {
            unlessBusy(tending, pools.loaders(), this::tend);
        }
    }

    Optional<Replica> replica() {
        return Optional.ofNullable(running).map(Running::replica);
    }

    /** Starts whatever is due and is not under way. For one thread. */
    void schedule() {
        Running now = running;
        if (now == null || !isDormant(now.replica())) {
            unlessBusy(tending, pools.loaders(), this::tend);
        }
        if (now == null) {
            return;
        }
        ShardPlacement placement = orders.placement();
        MemberChanges changes = now.replica().changes();
        now.replica()
                .member()
                .filter(member -> changes.isDue(placement, member))
                .ifPresent(leader -> unlessBusy(settling, pools.movers(), () -> changes.apply(placement, leader)));
        if (changes.isObsolete(placement)) {
            unlessBusy(abandoning, pools.movers(), changes::abandon);
        }
        now.upkeep().observe();
        if (now.upkeep().isDue()) {
            unlessBusy(trimming, pools.trimmers(), now.upkeep()::run);
        }
    }

    /** Whether {@link #tend} would find nothing to do, as it does for most replicas of a node that has many. */
    private boolean isDormant(Replica replica) {
        return replica.isHibernating()
                && replica.failure().isEmpty()
                && replica.shard().isVerified()
                && fault.isEmpty()
                && orders.equals(followed)
                && Placements.hasOneHolder(orders.placement());
    }

    /** How long it has gone unwritten, if it could give up its Raft group or is doing so. */
    Optional<Duration> idleTimeIfEvictable() {
        return Optional.ofNullable(running)
                .filter(now -> hibernating.get() || now.replica().canHibernate())
                .map(now -> now.upkeep().idleTime());
    }

    /** Has it give up its Raft group early, for another replica's sake. */
    void evict() {
        replica().ifPresent(replica -> unlessBusy(hibernating, pools.movers(), replica::hibernate));
    }

    private static void unlessBusy(AtomicBoolean busy, Executor threads, Runnable duty) {
        if (busy.compareAndSet(false, true)) {
            try {
                threads.execute(() -> {
                    try {
                        Threads.attempt("replica", duty);
                    } finally {
                        busy.set(false);
                    }
                });
            } catch (RuntimeException | OutOfMemoryError noThread) {
                busy.set(false);
                throw noThread;
            }
        }
    }

    private synchronized void tend() {
        // A reader that is still at work keeps the old store locked.
        if (closed || damaged || System.nanoTime() - nextOpening < 0 || (previous != null && previous.isInUse())) {
            return;
        }
        Orders latest = orders;
        try {
            Replica replica = replica().orElseGet(() -> open(latest.placement()));
            replica.follow(latest.placement());
            Optional<Throwable> failure = replica.failure();
            if (failure.isPresent()) {
                stop(failure.get());
                return;
            }
            failedOpenings = 0;
            replica.shard().serve(latest.model().space(), latest.model().pivots());
            replica.member().ifPresent(RaftMember::watchProgress);
            followed = latest;
            // One that fails again and again has not recovered merely by opening, or by starting another copy.
            if (replica.member().filter(RaftMember::isCopying).isEmpty()
                    && System.nanoTime() - nextOpening > REOPEN_PAUSE.toNanos()) {
                fault = "";
            }
        } catch (CancellationException stopping) {
            throw stopping;
        } catch (RuntimeException | LinkageError | VirtualMachineError e) {
            // A plug-in can throw these errors, and a lack of direct memory or of threads is one too.
            stop(replica().flatMap(Replica::failure).orElse(e));
        }
    }

    private Replica open(ShardPlacement placement) {
        Replica replica = Replica.open(key, placement, parts);
        running = new Running(replica, new IdleUpkeep(replica, parts.groups().idleAfter()));
        return replica;
    }

    private void stop(Throwable cause) {
        boolean opening = replica().flatMap(Replica::member).isEmpty()
                && replica().flatMap(replica -> replica.shard().index()).isEmpty();
        failedOpenings = opening && !mayPass(cause) ? failedOpenings + 1 : 0;
        closeReplica();
        nextOpening = System.nanoTime() + REOPEN_PAUSE.toNanos();
        Throwable root = cause instanceof DamageException ? cause : Throwables.getRootCause(cause);
        String reason = Objects.requireNonNullElse(root.getMessage(), root.toString());
        if (cause instanceof DivergenceException) {
            reason += ". Its files are kept in " + parts.files().setAside(key) + ", which 'almagest rescue' reads";
        }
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
    }

    private static boolean mayPass(Throwable cause) {
        return Throwables.getCausalChain(cause).stream()
                .anyMatch(link -> link instanceof IOException || link instanceof OutOfMemoryError);
    }

    /** Whether it has got as far as it can without other nodes. */
    boolean isReady() {
        ShardReport report = report();
        return !report.getFault().isEmpty()
                || (Placements.hasOneHolder(orders.placement())
                        ? report.getServing()
                        : replica().flatMap(replica -> replica.shard().index()).isPresent());
    }

    ShardReport report() {
        ShardReport.Builder report = replica().map(Replica::report).orElseGet(ShardReport::newBuilder);
        return report.setCollectionId(key.collectionId())
                .setShard(key.shard())
                .setFault(fault.isEmpty() ? report.getFault() : fault)
                .setDamaged(damaged || failedOpenings >= HOPELESS_OPENINGS)
                .build();
    }

    private void closeReplica() {
        Optional<Replica> open = replica();
        running = null;
        followed = null;
        open.ifPresent(Replica::close);
        previous = open.map(Replica::shard).orElse(null);
    }

    @Override
    public synchronized void close() {
        closed = true;
        closeReplica();
    }
}
