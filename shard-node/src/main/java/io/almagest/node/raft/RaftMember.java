package io.almagest.node.raft;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Resources;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.store.DivergenceException;
import io.almagest.node.store.LogPosition;
import io.almagest.node.v1.CopyResponse;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.stored.v1.WriteReceipt;
import io.grpc.Context;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.ServerRpcProto;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.util.LifeCycle;

/** A replica's running Raft group member: a Ratis division with its state machine. Safe for any thread. */
final class RaftMember implements AutoCloseable {
    /** In log entries. A new leader that is farther behind would hold up writes while it catches up. */
    private static final int MAX_SUCCESSOR_LAG = 64;

    private static final Duration FOLLOWER_STALLED_AFTER = Duration.ofSeconds(5);

    /** An error can end the log's thread without Ratis reporting it. No working disk takes this long to sync. */
    private static final Duration LOG_STALLED_AFTER = Duration.ofMinutes(1);

    private final ShardKey key;
    private final RaftHost host;
    private final Shard shard;
    private final ReplicaCheckpoint checkpoint;
    private final LogRetention retention;
    private final ShardStateMachine machine;
    private final RaftServer.Division division;
    private final GroupCallbacks callbacks;
    private final Resources resources;
    private final Stopwatch sinceProgress = Stopwatch.createStarted();
    private final Stopwatch sinceFlush = Stopwatch.createStarted();
    private long lastLogEnd;
    private long lastCommitted;
    private long lastFlushed;

    /**
     * The highest commit index in the last AppendEntries. Ratis discards it if it refuses the request, or does not know
     * the peer.
     */
    private volatile long peerCommitIndex = -1;

    /**
     * Opens the group from a validated log. The permit is released when the member closes, or at once if it fails to
     * start.
     */
    static RaftMember start(
            ShardKey key,
            ShardPlacement placement,
            Shard shard,
            LogCheck logCheck,
            ReplicaContext context,
            AutoCloseable permit) {
        return Resources.start(resources -> {
            resources.add(permit);
            try {
                return new RaftMember(key, placement, shard, logCheck, context, resources);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private RaftMember(
            ShardKey key,
            ShardPlacement placement,
            Shard shard,
            LogCheck logCheck,
            ReplicaContext context,
            Resources resources)
            throws IOException {
        this.key = key;
        this.host = context.host();
        this.shard = shard;
        this.resources = resources;
        Path directory = context.files().log(key);
        LogDirectory log = new LogDirectory(directory);
        long applied = ReplicaCheckpoint.appliedIn(directory);
        boolean soleMember = ReplicaCheckpoint.isSoleMemberIn(directory, host.nodeId);
        this.checkpoint = resources.add(new ReplicaCheckpoint(directory));
        if (!log.isUninitialized()) {
            log.restoreTerm(logCheck.last().term(), host.nodeId, soleMember);
        }
        logCheck.repair();
        checkpoint.restoreMembers(log.current().resolve("raft-meta.conf"));

        this.callbacks = resources.add(new GroupCallbacks(context.copier(), log));
        this.retention = new LogRetention(log.current());
        this.machine = new ShardStateMachine(shard, checkpoint, log, retention, callbacks);
        this.division = host.start(
                key,
                machine,
                Placements.holders(placement),
                placement.getFounding() ? placement.getNodesList() : List.of());
        resources.add(() -> ThreadGroups.discard(division.getThreadGroup()));
        resources.add(() -> host.stop(key));
        if (soleMember) {
            log.sync();
        } else {
            log.syncVote();
        }
        machine.purge(!isSoleMember());
        // What was applied is committed, whether or not a quorum is up to confirm it.
        division.getRaftLog().updateCommitIndex(applied, division.getInfo().getCurrentTerm(), false);
        host.acceptMessages(key, callbacks);
        if (isSoleMember() && members().contains(division.getPeer())) {
            host.electNow(key, logCheck.last());
        }
    }

    /** The failure for which the replica must be reopened, if any. */
    Optional<Throwable> failure() {
        return machine.failure()
                .or(() -> division.getInfo().isAlive() && division.getRaftLog().isOpened()
                        ? Optional.empty()
                        : Optional.of(new IllegalStateException("its Raft group has stopped")));
    }

    /** Whether this member leads, and has heard from a quorum within an election timeout. */
    boolean isLeader() {
        return division.getInfo().isLeaderReady()
                && failure().isEmpty()
                && (isSoleMember()
                        || 2 * (responsiveFollowers().size() + 1) > members().size());
    }

    private List<String> responsiveFollowers() {
        return division.getInfo().getRoleInfoProto().getLeaderInfo().getFollowerInfoList().stream()
                .filter(RaftMember::isRecent)
                .map(follower -> follower.getId().getId().toStringUtf8())
                .filter(node -> division.getRaftConf().getPeer(RaftPeerId.valueOf(node)) != null)
                .toList();
    }

    /** Whether this member has heard from its leader within an election timeout, or {@link #isLeader} holds. */
    boolean hasLeaderContact() {
        DivisionInfo info = division.getInfo();
        return info.isFollower()
                ? info.getLeaderId() != null
                        && failure().isEmpty()
                        && isRecent(info.getRoleInfoProto().getFollowerInfo().getLeaderInfo())
                : isLeader();
    }

    private static boolean isRecent(ServerRpcProto contact) {
        return contact.getLastRpcElapsedTimeMs() < RaftSettings.MAX_ELECTION_TIMEOUT.toMillis();
    }

    Collection<RaftPeer> members() {
        return division.getRaftConf().getAllPeers();
    }

    long term() {
        return division.getInfo().getCurrentTerm();
    }

    boolean isSoleMember() {
        return members().size() == 1;
    }

    /** Whether this member leads a group of one, and has applied all of its log. */
    boolean isSoleMemberAndCaughtUp() {
        return isLeader()
                && isSoleMember()
                && division.getRaftLog().getNextIndex() == shard.position().index() + 1;
    }

    WriteReceipt commit(WriteCommand command) {
        WriteReceipt receipt = host.commit(key, command);
        if (!isSoleMember()) {
            host.announceCommit(key);
        }
        return receipt;
    }

    void copyTo(Consumer<CopyResponse> out) {
        retention.suspendPurgingDuring(() -> shard.copyTo(out));
    }

    void transferLeadership(String successor) {
        if (commitIndexOf(successor) < commitIndexOf(host.nodeId) - MAX_SUCCESSOR_LAG) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("node " + successor + " is too far behind to lead it");
        }
        host.transferLeadership(key, successor);
    }

    /** If this member leads, transfers leadership to the responsive follower with the highest commit index. */
    void resign() {
        if (isLeader()) {
            responsiveFollowers().stream()
                    .max(Comparator.comparingLong(this::commitIndexOf))
                    .ifPresent(this::transferLeadership);
        }
    }

    /** A node's commit index as last reported to this replica, or −1. */
    private long commitIndexOf(String node) {
        return division.getCommitInfos().stream()
                .filter(info -> info.getServer().getId().toStringUtf8().equals(node))
                .mapToLong(CommitInfoProto::getCommitIndex)
                .findAny()
                .orElse(-1);
    }

    boolean isCopying() {
        return !callbacks.copying.isDone();
    }

    /** Watchdog for the ways in which Ratis stalls silently. One thread calls this periodically. */
    void detectStalls() {
        RaftLog log = division.getRaftLog();
        long logEnd = log.getNextIndex();
        long flushed = log.getFlushIndex();
        if (flushed != lastFlushed || flushed + 1 >= logEnd) {
            lastFlushed = flushed;
            sinceFlush.reset().start();
        } else if (sinceFlush.elapsed().compareTo(LOG_STALLED_AFTER) > 0) {
            machine.fail(new IOException("its log has not been synced for " + LOG_STALLED_AFTER.toSeconds() + " s"));
        }

        // A leader can send a follower nothing but heartbeats for ever, as when the follower's snapshot ends just where
        // the leader's log begins. The follower then fetches a shard copy, and is reopened.
        long committed = log.getLastCommittedIndex();
        boolean behind = committed < peerCommitIndex
                && flushed + 1 >= logEnd
                && division.getInfo().isFollower()
                && hasLeaderContact()
                && !isCopying();
        if (!behind || logEnd != lastLogEnd || committed != lastCommitted) {
            lastLogEnd = logEnd;
            lastCommitted = committed;
            sinceProgress.reset().start();
        } else if (sinceProgress.elapsed().compareTo(FOLLOWER_STALLED_AFTER) > 0) {
            machine.copyAndStop(String.valueOf(division.getInfo().getLeaderId()), committed + 1);
        }
    }

    /** Makes the applied index durable, so that damage to those entries is found even after a power cut. */
    void syncApplied() throws IOException {
        checkpoint.sync();
    }

    /** Whether {@link #rollSegment} would free memory, here and on the followers. */
    boolean holdsLargeEntry() {
        return machine.endsInLargeEntry() && isLeader();
    }

    /** Ratis closes a full segment only when another entry comes, so this commits an empty one. */
    void rollSegment() {
        var unused = commit(WriteCommand.getDefaultInstance());
    }

    /** Flushes the store and purges the log, as far as no member needs it. Returns whether no more was held back. */
    boolean trimLog() throws IOException {
        if (division.getInfo().getLifeCycleState() != LifeCycle.State.RUNNING) {
            // This member is still joining.
            return false;
        }
        host.takeSnapshot(key);
        long applied = shard.position().index();
        boolean caughtUp = members().stream()
                .allMatch(member -> commitIndexOf(member.getId().toString()) >= applied);
        if (!isCopying()) {
            machine.purge(!caughtUp);
        }
        return caughtUp && !retention.isPurgingSuspended();
    }

    @Override
    public void close() {
        resources.close();
    }

    /** What the state machine and the inbound interceptor call on this member. */
    private final class GroupCallbacks implements ShardStateMachine.Group, RaftInterceptor.Group, AutoCloseable {
        private final ShardCopier copier;
        private final LogDirectory log;
        private final Context.CancellableContext lifetime = Context.ROOT.withCancellation();
        private volatile CompletableFuture<?> copying = CompletableFuture.completedFuture(true);

        GroupCallbacks(ShardCopier copier, LogDirectory log) {
            this.copier = copier;
            this.log = log;
        }

        @Override
        public boolean hasFollowers() {
            return !isSoleMember();
        }

        @Override
        public void requestSnapshot() {
            var unused = host.requestSnapshot(key);
        }

        @Override
        public synchronized CompletableFuture<LogPosition> copyFrom(String node, long index) {
            // One at a time, since all copies are built in the same directory.
            CompletableFuture<LogPosition> next = copying.handle((done, failed) -> true)
                    .thenCompose(unused -> copier.catchUp(shard, key, index, node, lifetime));
            copying = next;
            return next;
        }

        /** Returns false once the replica has failed, as it does if a current leader's log contradicts an applied entry. */
        @Override
        public boolean accepts(AppendEntriesRequestProto append) {
            peerCommitIndex = append.getCommitInfosList().stream()
                    .mapToLong(CommitInfoProto::getCommitIndex)
                    .max()
                    .orElse(-1);
            LogPosition applied = shard.position();
            LogPosition leaderPrevious = new LogPosition(
                    append.getPreviousLog().getTerm(), append.getPreviousLog().getIndex());
            if (!shard.isVerified()
                    && append.hasPreviousLog()
                    && append.getLeaderTerm() >= Math.max(term(), applied.term())
                    && leaderPrevious.contradicts(applied)) {
                machine.fail(new DivergenceException("its leader's log contradicts its entry " + applied.index()));
            }
            return machine.failure().isEmpty();
        }

        /**
         * Ratis lets a joiner that restarts under the joint configuration vote only after it has heard from a leader,
         * and the group may need its vote to elect one. So the joiner is given a heartbeat in the candidate's name,
         * with the joiner's own term.
         */
        @Override
        public void prepareToVote(RaftRpcRequestProto request) {
            if (division.getInfo().getLifeCycleState() == LifeCycle.State.STARTING
                    && division.getRaftConf().getPeer(division.getId()) != null) {
                try {
                    var unused = division.getRaftServer()
                            .appendEntries(AppendEntriesRequestProto.newBuilder()
                                    .setServerRequest(request)
                                    .setLeaderTerm(term())
                                    .build());
                } catch (IOException e) {
                    machine.fail(e);
                }
            }
        }

        @Override
        public void syncVote() throws IOException {
            log.syncVote();
        }

        /**
         * Cancels any shard copy and waits for it to end, so that it leaves no files behind after the shard is deleted.
         */
        @Override
        public void close() {
            lifetime.close();
            copying.handle((done, failed) -> true).join();
        }
    }
}
