package io.almagest.node.raft;

import com.google.common.base.Stopwatch;
import com.google.common.util.concurrent.Uninterruptibles;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.store.DamageException;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.ObjectStore;
import io.almagest.node.v1.CopyResponse;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import io.grpc.Deadline;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * An open replica of a shard: its {@link Shard}, and its {@link RaftMember} while the Raft group runs. Safe for any
 * thread.
 *
 * <p>A shard with one replica needs its Raft group only to write. So when idle it <em>hibernates</em>: it flushes its
 * store, closes the group and deletes the log. It still answers reads, and the next write wakes it.
 */
public final class Replica implements AutoCloseable {
    /** How long a write to a hibernating replica waits for a {@link GroupBudget} permit, and then for the election. */
    private static final Duration WAKE_WAIT = Duration.ofSeconds(10);

    private final ShardKey key;
    private final ReplicaContext context;
    private final LogDirectory log;
    private final Shard shard;
    private final MembershipChanger membership;

    /** The writes in flight, any of which keeps the replica from hibernating. */
    private final AtomicInteger writers = new AtomicInteger();

    /** The latest attempt to wake the replica, which concurrent writers share. */
    private Future<?> waking = CompletableFuture.completedFuture(true);

    /** Guards {@link #waking}. The replica's own monitor is held for as long as its group takes to start. */
    private final Object wakeLock = new Object();

    // The member and the hibernating flag change under the replica's monitor. With neither, the replica is waiting for
    // a permit to start its group.
    private volatile @Nullable RaftMember member;
    private volatile boolean hibernating;
    private volatile ShardPlacement placement;
    private volatile @Nullable Throwable failure;
    private LogCheck logCheck;
    private boolean closed;

    /**
     * Throws {@link DamageException} if the replica's files have lost data. They are then kept, for {@code almagest rescue}.
     *
     * @param justSplitOff whether its store was made a moment ago from tables that are in use, and so need not be read first
     */
    static Replica open(ShardKey key, ShardPlacement placement, ReplicaContext context, boolean justSplitOff) {
        return Resources.start(resources -> {
            try {
                return new Replica(key, placement, context, justSplitOff, resources);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private Replica(
            ShardKey key,
            ShardPlacement placement,
            ReplicaContext context,
            boolean justSplitOff,
            Resources closeOnFailure)
            throws IOException {
        this.key = key;
        this.context = context;
        this.placement = placement;
        this.membership = new MembershipChanger(key, context.host());
        Path directory = context.files().log(key);
        this.log = new LogDirectory(directory);
        String self = context.host().nodeId;
        // A member that started afresh would have forgotten its votes and the writes that it had acknowledged.
        if (log.isUninitialized()
                && !placement.getFounding()
                && !placement.getJoining().equals(self)) {
            throw new DamageException("its log is missing from " + log.current());
        }
        LogPosition storePosition = justSplitOff
                ? ObjectStore.CHILD_START
                : context.files().store(key).recover();
        this.logCheck = LogCheck.of(log.current(), storePosition, ReplicaCheckpoint.appliedIn(directory));

        this.shard = closeOnFailure.add(new Shard(key, context.files(), context.indexer()));
        if (!shard.position().equals(storePosition)) {
            throw new IllegalStateException(
                    "its store opened at " + shard.position() + ", and not at " + storePosition);
        }
        if (log.isUninitialized() && storePosition.equals(LogPosition.NONE)) {
            shard.markVerified();
        } else if (!log.isUninitialized()
                && logCheck.last().equals(storePosition)
                && ReplicaCheckpoint.isSoleMemberIn(directory, self)) {
            hibernating = true;
            clearLog();
        }
    }

    public Shard shard() {
        return shard;
    }

    /** The failure for which the replica must be reopened, if any. */
    Optional<Throwable> failure() {
        return Optional.<Throwable>ofNullable(failure)
                .or(shard::failure)
                .or(() -> member().flatMap(RaftMember::failure));
    }

    /** Empty while the Raft group is not running. */
    Optional<RaftMember> member() {
        return Optional.ofNullable(member);
    }

    MembershipChanger membership() {
        return membership;
    }

    boolean isHibernating() {
        return hibernating;
    }

    /**
     * Records the latest placement, and starts the Raft group if the placement needs it and a permit is free. One
     * thread calls this periodically.
     */
    void applyPlacement(ShardPlacement latest) {
        placement = latest;
        if (member == null && !(hibernating && Placements.hasOneHolder(placement))) {
            startGroup(Duration.ZERO);
        }
        if (!shard.isVerified()
                && (hibernating
                        || member().filter(RaftMember::isSoleMemberAndCaughtUp).isPresent())) {
            shard.markVerified();
        }
    }

    /** Never call this on an RPC's thread: cancelling the call would interrupt it, and close the log's files. */
    private synchronized void startGroup(Duration permitWait) {
        if (member != null || closed || failure != null) {
            return;
        }
        Optional<AutoCloseable> permit = context.groups().acquire(placement.getNodesCount() > 1, permitWait);
        if (permit.isEmpty()) {
            return;
        }
        try {
            RaftMember started = RaftMember.start(key, placement, shard, logCheck, context, permit.get());
            // Reads go on meanwhile, since no other node can lead a group of one.
            for (Stopwatch waited = Stopwatch.createStarted();
                    hibernating
                            && !started.isLeader()
                            && started.failure().isEmpty()
                            && waited.elapsed().compareTo(WAKE_WAIT) < 0; ) {
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(1));
            }
            member = started;
            hibernating = false;
        } catch (RuntimeException | OutOfMemoryError e) {
            failure = e;
        }
    }

    /** Whether {@link #hibernate} would now succeed. */
    boolean canHibernate() {
        return writers.get() == 0
                && Placements.hasOneHolder(placement)
                && member().filter(RaftMember::isSoleMemberAndCaughtUp).isPresent();
    }

    /** Closes the Raft group of a shard with one replica, unless a write is under way. */
    synchronized void hibernate() {
        RaftMember running = member;
        if (running == null || closed || !canHibernate()) {
            return;
        }
        hibernating = true;
        member = null;
        // A writer increments the count before it reads the member, so either it finds no member or it is seen here.
        if (writers.get() > 0 || !running.isSoleMemberAndCaughtUp()) {
            member = running;
            hibernating = false;
            return;
        }
        try {
            running.close();
            shard.persist();
            clearLog();
        } catch (IOException | RuntimeException e) {
            failure = e;
        }
    }

    /**
     * Deletes the log, unless the group appended to it while closing. The group must then restart, to apply those
     * entries.
     */
    private void clearLog() throws IOException {
        LogPosition storePosition = shard.position();
        if (LogCheck.of(log.current(), storePosition, storePosition.index())
                .last()
                .equals(storePosition)) {
            log.clear(storePosition.index());
        } else {
            hibernating = false;
        }
        logCheck = LogCheck.of(log.current(), storePosition, storePosition.index());
    }

    /** Whether this replica leads, and has heard from a quorum within an election timeout. */
    boolean isLeader() {
        return testMember(RaftMember::isLeader);
    }

    private boolean isServing() {
        return shard.isVerified() && testMember(RaftMember::hasLeaderContact);
    }

    /** Tests the member. A hibernating replica passes, as the only member and leader of its group. */
    private boolean testMember(Predicate<RaftMember> test) {
        // Waking sets the member before it clears the flag, and hibernating sets the flag before it clears the member.
        return hibernating
                ? failure().isEmpty()
                : member().filter(test).isPresent() || (hibernating && failure().isEmpty());
    }

    /**
     * A view that the caller must close; empty unless the replica is as fresh as {@code wanted} asks, or catches up in
     * time.
     */
    public Optional<ShardView> view(ShardAt wanted, Deadline wait) {
        return mayAnswer(wanted)
                ? shard.view(wanted.getPosition(), wait).filter(view -> keepIfSameSplitEpoch(view, wanted))
                : Optional.empty();
    }

    /** Such a view if there is one to be had without blocking. */
    public Optional<ShardView> viewNow(ShardAt wanted) {
        return mayAnswer(wanted)
                ? shard.viewNow(wanted.getPosition()).filter(view -> keepIfSameSplitEpoch(view, wanted))
                : Optional.empty();
    }

    /** A reader that counts the shards otherwise would miss objects, or see them twice. Its view is closed. */
    private static boolean keepIfSameSplitEpoch(ShardView view, ShardAt wanted) {
        boolean same = view.objects().ownership().splitEpoch() == wanted.getSplitEpoch();
        if (!same) {
            view.close();
        }
        return same;
    }

    private boolean mayAnswer(ShardAt wanted) {
        return wanted.getStale() ? failure().isEmpty() : isServing();
    }

    /**
     * Returns once the command is on a quorum's disks and visible here. An empty command is a read barrier, which
     * learns the commit index: Ratis's own linearizable reads can be stale on a partitioned leader.
     */
    public WriteReceipt commit(WriteCommand command) {
        if (!isLeader()) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("it has no leader that a majority of its replicas follow");
        }
        if (command.getSerializedSize() == 0) {
            long position = shard.position().index();
            if (testMember(RaftMember::isSoleMember)) {
                return WriteReceipt.newBuilder().setPosition(position).build();
            }
        }
        writers.incrementAndGet();
        try {
            return member().orElseGet(this::wake).commit(command);
        } finally {
            writers.decrementAndGet();
        }
    }

    private RaftMember wake() {
        Future<?> attempt;
        synchronized (wakeLock) {
            if (waking.isDone()) {
                waking = CompletableFuture.runAsync(() -> startGroup(WAKE_WAIT), context.groupThreads());
            }
            attempt = waking;
        }
        Threads.await(attempt);
        return member().orElseThrow(() -> hibernating && failure == null
                ? ErrorCode.OVERLOADED.because(
                        "a shard node is writing to as many shards at once as it can; try again shortly")
                : notRunning());
    }

    public void copyTo(Consumer<CopyResponse> out) {
        member().orElseThrow(Replica::notRunning).copyTo(out);
    }

    public void transferLeadership(String successor) {
        member().orElseThrow(Replica::notRunning).transferLeadership(successor);
    }

    private static StatusRuntimeException notRunning() {
        return ErrorCode.SHARD_UNAVAILABLE.because("its Raft group is not running");
    }

    ShardReport.Builder report() {
        ShardReport.Builder report = ShardReport.newBuilder()
                .setLeader(isLeader())
                .setPosition(shard.position().index())
                .setSettledVersion(membership.appliedVersion())
                .setChecking(shard.isChecking())
                .setSplitEpoch(shard.splitEpoch())
                .setBulkLoading(shard.isBulkLoading())
                .setUnverified(!shard.isVerified())
                .setLastCheck(shard.lastCheck());
        if (member == null && !hibernating && placement.getNodesCount() > 1) {
            context.groups().replicatedLimitError().ifPresent(report::setFault);
        }
        shard.index()
                .ifPresent(index -> report.setServing(isServing())
                        .setObjects(index.objects())
                        .setIndexedObjects(index.indexedObjects())
                        .setPivotEpoch(index.pivotEpoch())
                        .setSegments(index.segments().size()));
        return report;
    }

    /** Flushes the store, so that the next start has no log to replay. */
    void persist() {
        if (failure().isEmpty() && !hibernating) {
            shard.persist();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        hibernating = false;
        member().ifPresent(RaftMember::close);
        shard.close();
    }
}
