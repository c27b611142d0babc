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
 * A running copy of a shard. Safe for any thread.
 *
 * <p>A shard with one replica needs its Raft group only to write. So when idle it <em>hibernates</em>: it flushes its
 * store, closes the group and deletes the log. It still answers reads, and the next write wakes it.
 */
public final class Replica implements AutoCloseable {
    /** How long a write waits for room to wake a replica, and then for its election. */
    private static final Duration WAKE_WAIT = Duration.ofSeconds(10);

    private final ShardKey key;
    private final Replicas.Parts parts;
    private final LogDirectory log;
    private final Shard shard;
    private final MemberChanges changes;

    /** The writes under way, any of which keeps it from hibernating. */
    private final AtomicInteger writers = new AtomicInteger();

    /** The latest attempt to wake it, which the writers that come meanwhile share. */
    private Future<?> waking = CompletableFuture.completedFuture(true);

    /** Guards {@link #waking}. The replica's own monitor is held for as long as its group takes to start. */
    private final Object wakeLock = new Object();

    // These change under the replica's monitor. With no member and not hibernating, it waits for room to start its
    // group.
    private volatile @Nullable RaftMember member;
    private volatile boolean hibernating;
    private volatile ShardPlacement placement;
    private volatile @Nullable Throwable failure;
    private LogCheck checked;
    private boolean closed;

    /** Throws {@link DamageException} if its files have lost anything. All that they hold is then kept, for {@code rescue}. */
    static Replica open(ShardKey key, ShardPlacement placement, Replicas.Parts parts) {
        return Resources.start(resources -> {
            try {
                return new Replica(key, placement, parts, resources);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private Replica(ShardKey key, ShardPlacement placement, Replicas.Parts parts, Resources untilOpen)
            throws IOException {
        this.key = key;
        this.parts = parts;
        this.placement = placement;
        this.changes = new MemberChanges(key, parts.host());
        Path directory = parts.files().log(key);
        this.log = new LogDirectory(directory);
        String self = parts.host().nodeId;
        // A member that started afresh would have forgotten its votes and the writes that it had confirmed.
        if (log.isBlank() && !placement.getFounding() && !placement.getJoining().equals(self)) {
            throw new DamageException("its log is missing from " + log.current());
        }
        LogPosition stored = parts.files().store(key).recover();
        this.checked = LogCheck.of(log.current(), stored, ReplicaCheckpoint.appliedIn(directory));

        this.shard = untilOpen.add(new Shard(key, parts.files(), parts.indexer()));
        if (!shard.position().equals(stored)) {
            throw new IllegalStateException("its store opened at " + shard.position() + ", and not at " + stored);
        }
        if (log.isBlank() && stored.equals(LogPosition.NONE)) {
            shard.markVerified();
        } else if (!log.isBlank() && checked.last().equals(stored) && ReplicaCheckpoint.isAloneIn(directory, self)) {
            hibernating = true;
            clearLog();
        }
    }

    public Shard shard() {
        return shard;
    }

    /** Why it must be opened again, if so. */
    Optional<Throwable> failure() {
        return Optional.<Throwable>ofNullable(failure)
                .or(shard::failure)
                .or(() -> member().flatMap(RaftMember::failure));
    }

    /** Empty while its Raft group is not running. */
    Optional<RaftMember> member() {
        return Optional.ofNullable(member);
    }

    MemberChanges changes() {
        return changes;
    }

    boolean isHibernating() {
        return hibernating;
    }

    /** Starts its Raft group if the placement needs that and the node has room. For one thread, to call every so often. */
    void follow(ShardPlacement latest) {
        placement = latest;
        if (member == null && !(hibernating && Placements.hasOneHolder(placement))) {
            startGroup(Duration.ZERO);
        }
        if (!shard.isVerified()
                && (hibernating
                        || member().filter(RaftMember::isAloneAndCaughtUp).isPresent())) {
            shard.markVerified();
        }
    }

    /** Never call this on an RPC's thread: cancelling the call would interrupt it, and close the log's files. */
    private synchronized void startGroup(Duration waitForRoom) {
        if (member != null || closed || failure != null) {
            return;
        }
        Optional<AutoCloseable> permit = parts.groups().acquire(placement.getNodesCount() > 1, waitForRoom);
        if (permit.isEmpty()) {
            return;
        }
        try {
            RaftMember started = RaftMember.start(key, placement, shard, checked, parts, permit.get());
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
                && member().filter(RaftMember::isAloneAndCaughtUp).isPresent();
    }

    /** Closes the Raft group of a shard with one replica, unless a write is under way. */
    synchronized void hibernate() {
        RaftMember running = member;
        if (running == null || closed || !canHibernate()) {
            return;
        }
        hibernating = true;
        member = null;
        // A writer counts itself before it looks for the member, so either it finds none or it is seen here.
        if (writers.get() > 0 || !running.isAloneAndCaughtUp()) {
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

    /** Deletes the log, unless the group added to it as it closed. The group must then start again, to apply that. */
    private void clearLog() throws IOException {
        LogPosition stored = shard.position();
        if (LogCheck.of(log.current(), stored, stored.index()).last().equals(stored)) {
            log.clear(stored.index());
        } else {
            hibernating = false;
        }
        checked = LogCheck.of(log.current(), stored, stored.index());
    }

    /** Whether it leads, and has heard from a majority within an election's time. */
    boolean isLeader() {
        return memberPasses(RaftMember::isLeader);
    }

    private boolean isServing() {
        return shard.isVerified() && memberPasses(RaftMember::isInTouch);
    }

    /** Tests the member. A hibernating replica passes, as the only member and leader of its group. */
    private boolean memberPasses(Predicate<RaftMember> test) {
        // Waking sets the member before it clears the flag, and hibernating sets the flag before it clears the member.
        return hibernating
                ? failure().isEmpty()
                : member().filter(test).isPresent() || (hibernating && failure().isEmpty());
    }

    /** A view that the caller must close; empty unless the replica is, or soon gets, as recent as was asked. */
    public Optional<ShardView> view(ShardAt wanted, Deadline wait) {
        return (wanted.getStale() ? failure().isEmpty() : isServing())
                ? shard.view(wanted.getPosition(), wait)
                : Optional.empty();
    }

    /**
     * Returns once the command is on a majority's disks and visible here. An empty command is a read barrier, which learns
     * the commit index: Ratis's own linearizable reads can be stale on a leader that is cut off.
     */
    public WriteReceipt commit(WriteCommand command) {
        if (!isLeader()) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("it has no leader that a majority of its replicas follow");
        }
        if (command.getSerializedSize() == 0) {
            long position = shard.position().index();
            if (memberPasses(RaftMember::isAlone)) {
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
                waking = CompletableFuture.runAsync(() -> startGroup(WAKE_WAIT), parts.groupThreads());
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

    public void handOver(String successor) {
        member().orElseThrow(Replica::notRunning).handOver(successor);
    }

    private static StatusRuntimeException notRunning() {
        return ErrorCode.SHARD_UNAVAILABLE.because("its Raft group is not running");
    }

    ShardReport.Builder report() {
        ShardReport.Builder report = ShardReport.newBuilder()
                .setLeader(isLeader())
                .setPosition(shard.position().index())
                .setSettledVersion(changes.settledVersion())
                .setChecking(shard.isChecking())
                .setUnverified(!shard.isVerified())
                .setLastCheck(shard.lastCheck());
        if (member == null && !hibernating && placement.getNodesCount() > 1) {
            parts.groups().refusal().ifPresent(report::setFault);
        }
        shard.index()
                .ifPresent(index -> report.setServing(isServing())
                        .setObjects(index.objects())
                        .setIndexedObjects(index.indexedObjects())
                        .setPivotEpoch(index.pivotEpoch())
                        .setSegments(index.segments().size()));
        return report;
    }

    /** Spares the next start its replay. */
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
