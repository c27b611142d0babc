package io.almagest.node.raft;

import com.google.protobuf.InvalidProtocolBufferException;
import io.almagest.node.shard.Shard;
import io.almagest.node.store.LogPosition;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.FileListSnapshotInfo;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.jspecify.annotations.Nullable;

/** Feeds a group's committed entries to its shard. The shard's own store, once flushed, is the snapshot. */
final class ShardStateMachine extends BaseStateMachine {
    /** Bounds the log on disk and the replay after a crash. Ratis's own trigger counts entries, not bytes. */
    private static final long BYTES_BETWEEN_SNAPSHOTS = 32L << 20;

    private final Shard shard;
    private final Runnable requestSnapshot;
    private volatile @Nullable SnapshotInfo snapshot;
    private long bytesSinceRequest;

    ShardStateMachine(Shard shard, Runnable requestSnapshot) {
        this.shard = shard;
        this.requestSnapshot = requestSnapshot;
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId group, RaftStorage storage) throws IOException {
        super.initialize(server, group, storage);
        shard.applied().ifPresent(position -> {
            setLastAppliedTermIndex(TermIndex.valueOf(position.term(), position.index()));
            snapshot = new FileListSnapshotInfo(List.of(), position.term(), position.index());
        });
    }

    /** A failure is thrown, which stops the group. Ratis would log a failed future and skip the entry. */
    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        LogEntryProto entry = transaction.getLogEntry();
        WriteReceipt receipt = shard.apply(commandOf(entry), new LogPosition(entry.getTerm(), entry.getIndex()));
        updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
        bytesSinceRequest += entry.getSerializedSize();
        if (bytesSinceRequest > BYTES_BETWEEN_SNAPSHOTS) {
            bytesSinceRequest = 0;
            requestSnapshot.run();
        }
        return CompletableFuture.completedFuture(messageOf(receipt.toByteArray()));
    }

    static Message messageOf(byte[] bytes) {
        return Message.valueOf(UnsafeByteOperations.unsafeWrap(bytes));
    }

    private WriteCommand commandOf(LogEntryProto entry) {
        try {
            return WriteCommand.parseFrom(
                    entry.getStateMachineLogEntry().getLogData().asReadOnlyByteBuffer());
        } catch (InvalidProtocolBufferException e) {
            throw new IllegalStateException("entry " + entry.getIndex() + " of " + shard.key() + " is no command", e);
        }
    }

    @Override
    public long takeSnapshot() {
        TermIndex applied = getLastAppliedTermIndex();
        shard.persist(new LogPosition(applied.getTerm(), applied.getIndex()));
        snapshot = new FileListSnapshotInfo(List.of(), applied.getTerm(), applied.getIndex());
        return applied.getIndex();
    }

    @Override
    public @Nullable SnapshotInfo getLatestSnapshot() {
        return snapshot;
    }

    @Override
    public void close() {
        shard.close();
    }
}
