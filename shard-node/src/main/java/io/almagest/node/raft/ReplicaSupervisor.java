package io.almagest.node.raft;

import com.google.common.base.Throwables;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.Threads;
import io.almagest.index.segment.Snapshot;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.store.DamageException;
import io.almagest.node.store.DivergenceException;
import io.almagest.node.store.StoreDirectories;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one replica running: opens it, loads its index, schedules its background tasks, and reopens it after a failure
 * unless it is damaged.
 */
final class ReplicaSupervisor implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ReplicaSupervisor.class);

    /** Longer than a leader waits for a joining replica, so that the leader can give up on one that keeps failing. */
    private static final Duration REOPEN_BACKOFF = RaftSettings.JOINER_TIMEOUT.plusSeconds(1);

    /**
     * Not all damage has a checksum to show it, so a replica that fails to open this often is reported as damaged too.
     * An I/O error or a lack of memory does not count, since it may be transient.
     */
    private static final int MAX_FAILED_OPENS = 3;

    /** What the catalog says of the shard. */
    record Assignment(String collection, ShardPlacement placement, Lineage lineage, CollectionModels.Model model) {}

    /**
     * The executors for a replica's background tasks.
     *
     * @param loaders for opening and loading
     * @param groupThreads for tasks that wait on a Raft group: membership changes, splits and evictions
     * @param trimmers for {@link IdleMaintenance}
     */
    record Pools(Executor loaders, Executor groupThreads, Executor trimmers) {}

    private record Running(Replica replica, IdleMaintenance maintenance) {}

    private final ShardKey key;
    private final ReplicaContext context;
    private final Pools pools;
    private final Function<ShardKey, Optional<Replica>> otherReplicas;
    private final AtomicBoolean reconciling = new AtomicBoolean();
    private final AtomicBoolean changingMembers = new AtomicBoolean();
    private final AtomicBoolean splitting = new AtomicBoolean();
    private final AtomicBoolean aborting = new AtomicBoolean();
    private final AtomicBoolean trimming = new AtomicBoolean();
    private final AtomicBoolean evicting = new AtomicBoolean();
    private volatile Assignment assignment;
    private volatile @Nullable Assignment reconciled;
    private volatile @Nullable Running running;
    private volatile String fault = "";
    private volatile boolean damaged;
    private volatile int failedOpens;
    private long nextOpenAt = System.nanoTime();
    private @Nullable Shard previousShard;
    private boolean closed;

    ReplicaSupervisor(
            ShardKey key,
            Assignment assignment,
            ReplicaContext context,
            Pools pools,
            Function<ShardKey, Optional<Replica>> otherReplicas) {
        this.key = key;
        this.assignment = assignment;
        this.context = context;
        this.pools = pools;
        this.otherReplicas = otherReplicas;
    }

    void assign(Assignment newer) {
        assignment = newer;
        if (!newer.equals(reconciled)) {
            runUnlessBusy(reconciling, pools.loaders(), this::reconcile);
        }
    }

    Optional<Replica> replica() {
        return Optional.ofNullable(running).map(Running::replica);
    }

    /** Starts each background task that is due and not already running. For one thread. */
    void schedule() {
        Running current = running;
        if (current == null || !isDormant(current.replica())) {
            runUnlessBusy(reconciling, pools.loaders(), this::reconcile);
        }
        if (current == null) {
            return;
        }
        ShardPlacement placement = assignment.placement();
        MembershipChanger membership = current.replica().membership();
        current.replica()
                .member()
                .filter(member -> membership.isDue(placement, member))
                .ifPresent(leader -> runUnlessBusy(
                        changingMembers, pools.groupThreads(), () -> membership.applyMembership(placement, leader)));
        if (membership.isObsolete(placement)) {
            runUnlessBusy(aborting, pools.groupThreads(), membership::abort);
        }
        advanceSplit(current.replica(), assignment.lineage());
        current.maintenance().pollForWrites();
        if (current.maintenance().isDue()) {
            runUnlessBusy(trimming, pools.trimmers(), current.maintenance()::run);
        }
    }

    /** A leader commits the split that the catalog has. Each replica cleans up after it once no child needs the parent. */
    private void advanceSplit(Replica replica, Lineage lineage) {
        if (replica.shard().splitEpoch() < lineage.splitEpoch() && replica.isLeader()) {
            WriteCommand split = WriteCommand.newBuilder()
                    .setSplitEpoch(lineage.splitEpoch())
                    .build();
            runUnlessBusy(splitting, pools.groupThreads(), () -> replica.commit(split));
        } else if (lineage.splitEpoch() != 0 && lineage.parent().isEmpty() && !lineage.hasFoundingChild()) {
            replica.shard().finishSplit(lineage.splitEpoch());
        }
    }

    /** Whether {@link #reconcile} would find nothing to do, as for most replicas of a node that has many. */
    private boolean isDormant(Replica replica) {
        return replica.isHibernating()
                && replica.failure().isEmpty()
                && replica.shard().isVerified()
                && fault.isEmpty()
                && assignment.equals(reconciled)
                && Placements.hasOneHolder(assignment.placement());
    }

    /** The time since the last write, if the replica can hibernate or is being evicted. */
    Optional<Duration> idleTimeIfEvictable() {
        return Optional.ofNullable(running)
                .filter(current -> evicting.get() || current.replica().canHibernate())
                .map(current -> current.maintenance().idleTime());
    }

    /** Hibernates the replica early, to free its {@link GroupBudget} permit for another. */
    void evict() {
        replica().ifPresent(replica -> runUnlessBusy(evicting, pools.groupThreads(), replica::hibernate));
    }

    private static void runUnlessBusy(AtomicBoolean busy, Executor threads, Runnable task) {
        if (busy.compareAndSet(false, true)) {
            try {
                threads.execute(() -> {
                    try {
                        Threads.attempt("replica", task);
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

    private synchronized void reconcile() {
        // A reader with an open view keeps the old store locked.
        if (closed
                || damaged
                || System.nanoTime() - nextOpenAt < 0
                || (previousShard != null && previousShard.isInUse())) {
            return;
        }
        Assignment latest = assignment;
        try {
            Replica replica = replica().or(() -> open(latest)).orElse(null);
            if (replica == null) {
                return;
            }
            replica.applyPlacement(latest.placement());
            Optional<Throwable> failure = replica.failure();
            if (failure.isPresent()) {
                stop(failure.get());
                return;
            }
            failedOpens = 0;
            replica.shard().serve(latest.model().space(), latest.model().pivots());
            replica.member().ifPresent(RaftMember::detectStalls);
            reconciled = latest;
            // A replica that keeps failing has not recovered merely by opening, or by starting another copy.
            if (replica.member().filter(RaftMember::isCopying).isEmpty()
                    && System.nanoTime() - nextOpenAt > REOPEN_BACKOFF.toNanos()) {
                fault = "";
            }
        } catch (CancellationException stopping) {
            throw stopping;
        } catch (RuntimeException | LinkageError | VirtualMachineError e) {
            // A plug-in can throw these errors, and a lack of direct memory or of threads is one too.
            stop(replica().flatMap(Replica::failure).orElse(e));
        }
    }

    /** Empty while a child must wait for its parent's replica here to apply the split. It never starts without those objects. */
    private Optional<Replica> open(Assignment latest) {
        Lineage lineage = latest.lineage();
        StoreDirectories store = context.files().store(key);
        boolean isNewChild = lineage.parent().isPresent() && !store.exists();
        Optional<Snapshot> inherited = Optional.empty();
        if (isNewChild) {
            Optional<Shard> parent = otherReplicas
                    .apply(new ShardKey(key.collectionId(), lineage.parent().getAsInt()))
                    .map(Replica::shard)
                    .filter(shard -> shard.splitEpoch() >= lineage.splitEpoch());
            if (parent.isEmpty()) {
                return Optional.empty();
            }
            inherited = parent.get().createChildStore(store, key.shard(), lineage.splitEpoch());
        }
        Replica replica = Replica.open(key, latest.placement(), context, isNewChild);
        inherited.ifPresent(replica.shard()::inherit);
        running = new Running(
                replica, new IdleMaintenance(replica, context.groups().idleAfter()));
        return Optional.of(replica);
    }

    private void stop(Throwable cause) {
        boolean opening = replica().flatMap(Replica::member).isEmpty()
                && replica().flatMap(replica -> replica.shard().index()).isEmpty();
        failedOpens = opening && !isTransient(cause) ? failedOpens + 1 : 0;
        closeReplica();
        nextOpenAt = System.nanoTime() + REOPEN_BACKOFF.toNanos();
        Throwable root = cause instanceof DamageException ? cause : Throwables.getRootCause(cause);
        String reason = Objects.requireNonNullElse(root.getMessage(), root.toString());
        if (cause instanceof DivergenceException) {
            reason += ". Its files are kept in " + context.files().setAside(key) + ", which 'almagest rescue' reads";
        }
        if (!reason.equals(fault)) {
            LOG.warn(
                    "Shard {} of '{}' {}: {}",
                    key.shard(),
                    assignment.collection(),
                    cause instanceof DamageException ? "is damaged here" : "has stopped here, and will be tried again",
                    reason);
        }
        fault = reason;
        damaged = cause instanceof DamageException;
    }

    private static boolean isTransient(Throwable cause) {
        return Throwables.getCausalChain(cause).stream()
                .anyMatch(link -> link instanceof IOException || link instanceof OutOfMemoryError);
    }

    /** Whether the replica has recovered as far as it can without other nodes, or has failed. */
    boolean isReady() {
        ShardReport report = report();
        return !report.getFault().isEmpty()
                || (Placements.hasOneHolder(assignment.placement())
                        ? report.getServing()
                        : assignment.lineage().parent().isPresent()
                                || replica()
                                        .flatMap(replica -> replica.shard().index())
                                        .isPresent());
    }

    ShardReport report() {
        ShardReport.Builder report = replica().map(Replica::report).orElseGet(ShardReport::newBuilder);
        return report.setCollectionId(key.collectionId())
                .setShard(key.shard())
                .setFault(fault.isEmpty() ? report.getFault() : fault)
                .setDamaged(damaged || failedOpens >= MAX_FAILED_OPENS)
                .build();
    }

    private void closeReplica() {
        Optional<Replica> open = replica();
        running = null;
        reconciled = null;
        open.ifPresent(Replica::close);
        previousShard = open.map(Replica::shard).orElse(null);
    }

    @Override
    public synchronized void close() {
        closed = true;
        closeReplica();
    }
}
