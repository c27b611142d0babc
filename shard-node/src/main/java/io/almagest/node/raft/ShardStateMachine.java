package io.almagest.node.raft;

import static java.util.Objects.requireNonNull;

import io.almagest.node.shard.Shard;
import io.almagest.node.store.LogPosition;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import io.grpc.Deadline;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.proto.RaftProtos.RoleInfoProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftGroupMemberId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.FileListSnapshotInfo;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;

/**
 * Feeds a group's committed entries to its shard. The shard's own store, once flushed, is the snapshot.
 *
 * <p>After a failure it applies, acknowledges and purges nothing more, until the replica is opened again. Throwing
 * would do that too, but can leave Ratis unable to close the group.
 */
final class ShardStateMachine extends BaseStateMachine {
    /** What the state machine needs of its Raft group. */
    interface Group {
        boolean hasFollowers();

        /** Must not block. */
        void requestSnapshot();

        /** Brings the store up to this entry at least, and completes with its position once that is durable. */
        CompletableFuture<LogPosition> copyFrom(String node, long index);
    }

    private interface Step {
        void run() throws IOException;
    }

    /**
     * Ratis installs a finished copy at the leader's next InstallSnapshot notification, and may never if the leader
     * changes.
     */
    private static final Duration INSTALL_WAIT = Duration.ofSeconds(10);

    private final LogRetention retention;
    private final LogDirectory log;

    private final Shard shard;
    private final ReplicaCheckpoint checkpoint;
    private final Group group;
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private volatile @Nullable SnapshotInfo snapshot;
    private volatile @Nullable Deadline installDeadline;

    private volatile RaftServer.@Nullable Division division;
    private volatile int lastEntryBytes;

    ShardStateMachine(
            Shard shard, ReplicaCheckpoint checkpoint, LogDirectory log, LogRetention retention, Group group) {
        this.log = log;
        this.retention = retention;
        this.shard = shard;
        this.checkpoint = checkpoint;
        this.group = group;
    }

    /** The Ratis division that owns this state machine, as soon as Ratis has begun to start it. */
    Optional<RaftServer.Division> division() {
        return Optional.ofNullable(division);
    }

    /** Whether the last entry overfilled its segment, which Ratis then keeps on the heap until the next one comes. */
    boolean endsInLargeEntry() {
        return lastEntryBytes > RaftSettings.SEGMENT_BYTES;
    }

    void fail(Throwable cause) {
        failure.compareAndSet(null, cause);
    }

    Optional<Throwable> failure() {
        return Optional.ofNullable(failure.get())
                .or(shard::failure)
                .or(() -> Optional.ofNullable(installDeadline)
                        .filter(Deadline::isExpired)
                        .map(late -> new IllegalStateException("its leader did not go on after a copy")));
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId id, RaftStorage storage) throws IOException {
        division = server.getDivision(id);
        super.initialize(server, id, storage);
        resumeFromStore();
    }

    private void resumeFromStore() {
        getLifeCycle().transition(LifeCycle.State.STARTING);
        LogPosition storePosition = shard.position();
        if (storePosition.index() >= 0) {
            setLastAppliedTermIndex(TermIndex.valueOf(storePosition.term(), storePosition.index()));
            snapshot = new FileListSnapshotInfo(List.of(), storePosition.term(), storePosition.index());
        }
        getLifeCycle().transition(LifeCycle.State.RUNNING);
    }

    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        LogEntryProto entry = transaction.getLogEntry();
        CompletableFuture<Message> reply = new CompletableFuture<>();
        unlessFailed(() -> {
            WriteCommand command = WriteCommand.parseFrom(
                    entry.getStateMachineLogEntry().getLogData().asReadOnlyByteBuffer());
            WriteReceipt receipt = shard.apply(command, new LogPosition(entry.getTerm(), entry.getIndex()));
            checkpoint.recordApplied(entry.getIndex());
            lastEntryBytes = entry.getSerializedSize();
            reply.complete(messageOf(
                    receipt.toBuilder().setPosition(entry.getIndex()).build().toByteArray()));
            if (retention.countTowardsSnapshot(entry.getSerializedSize())) {
                group.requestSnapshot();
            }
        });
        updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
        failure().ifPresent(reply::completeExceptionally);
        return reply;
    }

    /** Ratis calls this on the log's thread, just before it syncs entries and counts them as durable. */
    @Override
    public CompletableFuture<Void> flush(long index) {
        try {
            log.syncNewSegment();
            return CompletableFuture.completedFuture(null);
        } catch (IOException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Ratis calls this before a new leader sends anything. It must never vote for another in that term. */
    @Override
    public void notifyLeaderChanged(RaftGroupMemberId self, RaftPeerId leader) {
        if (self.getPeerId().equals(leader)
                && division()
                        .filter(own -> own.getRaftConf().getAllPeers().size() > 1)
                        .isPresent()) {
            try {
                log.syncOwnVote();
            } catch (IOException e) {
                fail(e);
            }
        }
    }

    static Message messageOf(byte[] bytes) {
        return Message.valueOf(UnsafeByteOperations.unsafeWrap(bytes));
    }

    @Override
    public void notifyTermIndexUpdated(long term, long index) {
        unlessFailed(() -> {
            shard.advanceTo(new LogPosition(term, index));
            checkpoint.recordApplied(index);
        });
        super.notifyTermIndexUpdated(term, index);
    }

    @Override
    public void notifyConfigurationChanged(long term, long index, RaftConfigurationProto members) {
        unlessFailed(() -> checkpoint.recordMembers(LogEntryProto.newBuilder()
                .setTerm(term)
                .setIndex(index)
                .setConfigurationEntry(members)
                .build()));
    }

    @Override
    public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
        fail(cause);
    }

    /** Purges the log itself and returns −1, since Ratis stops the group if a result is below its last snapshot. */
    @Override
    public long takeSnapshot() throws IOException {
        TermIndex applied = getLastAppliedTermIndex();
        unlessFailed(shard::persist);
        if (failure().isPresent() || getLifeCycleState() != LifeCycle.State.RUNNING) {
            return -1;
        }
        snapshot = new FileListSnapshotInfo(List.of(), applied.getTerm(), applied.getIndex());
        purge(group.hasFollowers());
        return -1;
    }

    /** Purges the log up to the last snapshot, or not as far if some is to be kept for followers that are behind. */
    void purge(boolean keepForFollowers) throws IOException {
        SnapshotInfo latest = snapshot;
        if (latest != null) {
            var unused = requireNonNull(division)
                    .getRaftLog()
                    .purge(retention.purgeableIndex(latest.getIndex(), keepForFollowers));
        }
    }

    @Override
    public @Nullable SnapshotInfo getLatestSnapshot() {
        return snapshot;
    }

    /**
     * Fetches a shard copy, which is durable before Ratis learns of it and drops the log. Completes with null if the
     * follower can catch up from the log instead.
     */
    @Override
    public CompletableFuture<@Nullable TermIndex> notifyInstallSnapshotFromLeader(
            RoleInfoProto role, TermIndex firstInLog) {
        if (firstInLog.getIndex() == 0) {
            return CompletableFuture.completedFuture(null);
        }
        return group.copyFrom(
                        role.getFollowerInfo().getLeaderInfo().getId().getId().toStringUtf8(), firstInLog.getIndex())
                .whenComplete((copied, thrown) -> {
                    failure.compareAndSet(null, thrown);
                    installDeadline = Deadline.after(INSTALL_WAIT.toSeconds(), TimeUnit.SECONDS);
                })
                .thenApply(copied -> TermIndex.valueOf(copied.term(), copied.index()));
    }

    /** Fetches a shard copy without telling Ratis, and then fails, so that the replica is reopened from the copy. */
    void copyAndStop(String leader, long index) {
        var unused = group.copyFrom(leader, index)
                .whenComplete((copied, thrown) -> failure.compareAndSet(
                        null,
                        thrown != null ? thrown : new IllegalStateException("its leader's log had left it behind")));
    }

    @Override
    public void pause() {
        installDeadline = null;
        getLifeCycle().transition(LifeCycle.State.PAUSING);
        snapshot = new FileListSnapshotInfo(
                List.of(), shard.position().term(), shard.position().index());
        getLifeCycle().transition(LifeCycle.State.PAUSED);
    }

    @Override
    public void reinitialize() {

        unlessFailed(shard::persist);
        resumeFromStore();
    }

    private void unlessFailed(Step step) {
        try {
            if (failure().isEmpty()) {
                step.run();
            }
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            fail(e);
        }
    }
}
