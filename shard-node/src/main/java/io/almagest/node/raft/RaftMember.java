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

/** A replica's place in its shard's Raft group, for as long as that group runs here. Safe for any thread. */
final class RaftMember implements AutoCloseable {
    /** A successor that is farther behind would hold up writes while it catches up. */
    private static final int MOST_SUCCESSOR_LAG = 64;

    private static final Duration STUCK_AFTER = Duration.ofSeconds(5);

    /** An error can end the log's thread with no word from Ratis. No disk that works takes this long. */
    private static final Duration LOG_STALLED_AFTER = Duration.ofMinutes(1);

    private final ShardKey key;
    private final RaftHost host;
    private final Shard shard;
    private final ReplicaCheckpoint witness;
    private final LogRetention retention;
    private final ShardStateMachine machine;
    private final RaftServer.Division division;
    private final OwnGroup group;
    private final Resources resources;
    private final Stopwatch stuck = Stopwatch.createStarted();
    private final Stopwatch unflushed = Stopwatch.createStarted();
    private long lastLogEnd;
    private long lastCommitted;
    private long lastFlushed;

    /** The highest commit index in the last append. Ratis drops that news if it refuses the append, or does not know the peer. */
    private volatile long committedByPeers = -1;

    /** Opens the group from a log that has been checked. The permit is closed with it, or now if it fails to start. */
    static RaftMember start(
            ShardKey key,
            ShardPlacement placement,
            Shard shard,
            LogCheck checked,
            Replicas.Parts parts,
            AutoCloseable permit) {
        return Resources.start(resources -> {
            resources.add(permit);
            try {
                return new RaftMember(key, placement, shard, checked, parts, resources);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private RaftMember(
            ShardKey key,
            ShardPlacement placement,
            Shard shard,
            LogCheck checked,
            Replicas.Parts parts,
            Resources resources)
            throws IOException {
        this.key = key;
        this.host = parts.host();
        this.shard = shard;
        this.resources = resources;
        Path directory = parts.files().log(key);
        LogDirectory log = new LogDirectory(directory);
        long applied = ReplicaCheckpoint.appliedIn(directory);
        boolean alone = ReplicaCheckpoint.isAloneIn(directory, host.nodeId);
        this.witness = resources.add(new ReplicaCheckpoint(directory));
        if (!log.isBlank()) {
            log.restoreTerm(checked.last().term(), host.nodeId, alone);
        }
        checked.repair();
        witness.restoreMembers(log.current().resolve("raft-meta.conf"));

        this.group = resources.add(new OwnGroup(parts.copier(), log));
        this.retention = new LogRetention(log.current());
        this.machine = new ShardStateMachine(shard, witness, log, retention, group);
        this.division = host.start(
                key,
                machine,
                Placements.holders(placement),
                placement.getFounding() ? placement.getNodesList() : List.of());
        resources.add(() -> ThreadGroups.discard(division.getThreadGroup()));
        resources.add(() -> host.stop(key));
        log.sync();
        machine.purge(!isAlone());
        // What was applied is committed, whether or not a majority is here to say so.
        division.getRaftLog().updateCommitIndex(applied, division.getInfo().getCurrentTerm(), false);
        host.admit(key, group);
        if (isAlone() && members().contains(division.getPeer())) {
            host.electNow(key, checked.last());
        }
    }

    /** Why it must be opened again, if so. */
    Optional<Throwable> failure() {
        return machine.failure()
                .or(() -> division.getInfo().isAlive() && division.getRaftLog().isOpened()
                        ? Optional.empty()
                        : Optional.of(new IllegalStateException("its Raft group has stopped")));
    }

    /** Whether it leads, and has heard from a majority within an election's time. */
    boolean isLeader() {
        return division.getInfo().isLeaderReady()
                && failure().isEmpty()
                && (isAlone() || 2 * (followersInTouch().size() + 1) > members().size());
    }

    private List<String> followersInTouch() {
        return division.getInfo().getRoleInfoProto().getLeaderInfo().getFollowerInfoList().stream()
                .filter(RaftMember::isRecent)
                .map(follower -> follower.getId().getId().toStringUtf8())
                .filter(node -> division.getRaftConf().getPeer(RaftPeerId.valueOf(node)) != null)
                .toList();
    }

    /** Whether it leads, or has heard from its leader within an election's time. */
    boolean isInTouch() {
        DivisionInfo info = division.getInfo();
        return info.isFollower()
                ? info.getLeaderId() != null
                        && failure().isEmpty()
                        && isRecent(info.getRoleInfoProto().getFollowerInfo().getLeaderInfo())
                : isLeader();
    }

    private static boolean isRecent(ServerRpcProto contact) {
        return contact.getLastRpcElapsedTimeMs() < RaftSettings.LONGEST_ELECTION_TIMEOUT.toMillis();
    }

    Collection<RaftPeer> members() {
        return division.getRaftConf().getAllPeers();
    }

    long term() {
        return division.getInfo().getCurrentTerm();
    }

    boolean isAlone() {
        return members().size() == 1;
    }

    /** Whether it leads a group of one, and has applied all of its log. */
    boolean isAloneAndCaughtUp() {
        return isLeader()
                && isAlone()
                && division.getRaftLog().getNextIndex() == shard.position().index() + 1;
    }

    WriteReceipt commit(WriteCommand command) {
        WriteReceipt receipt = host.commit(key, command);
        if (!isAlone()) {
            host.announceCommit(key);
        }
        return receipt;
    }

    void copyTo(Consumer<CopyResponse> out) {
        retention.during(() -> shard.copyTo(out));
    }

    void handOver(String successor) {
        if (committedAt(successor) < committedAt(host.nodeId) - MOST_SUCCESSOR_LAG) {
            throw ErrorCode.SHARD_UNAVAILABLE.because("node " + successor + " is too far behind to lead it");
        }
        host.handOver(key, successor);
    }

    /** If it leads, hands over to the follower that is farthest on. */
    void resign() {
        if (isLeader()) {
            followersInTouch().stream()
                    .max(Comparator.comparingLong(this::committedAt))
                    .ifPresent(this::handOver);
        }
    }

    /** As far as this replica has heard. */
    private long committedAt(String node) {
        return division.getCommitInfos().stream()
                .filter(info -> info.getServer().getId().toStringUtf8().equals(node))
                .mapToLong(CommitInfoProto::getCommitIndex)
                .findAny()
                .orElse(-1);
    }

    boolean isCopying() {
        return !group.copying.isDone();
    }

    /** Looks for the ways in which Ratis stops without saying so. For one thread, to call every so often. */
    void watchProgress() {
        RaftLog log = division.getRaftLog();
        long logEnd = log.getNextIndex();
        long flushed = log.getFlushIndex();
        if (flushed != lastFlushed || flushed + 1 >= logEnd) {
            lastFlushed = flushed;
            unflushed.reset().start();
        } else if (unflushed.elapsed().compareTo(LOG_STALLED_AFTER) > 0) {
            machine.fail(new IOException("its log has not been synced for " + LOG_STALLED_AFTER.toSeconds() + " s"));
        }

        // A leader can send a follower nothing but heartbeats for good, as when that one's snapshot ends just where the
        // leader's log begins. The follower then fetches a copy, and is opened again.
        long committed = log.getLastCommittedIndex();
        boolean waiting = committed < committedByPeers
                && flushed + 1 >= logEnd
                && division.getInfo().isFollower()
                && isInTouch()
                && !isCopying();
        if (!waiting || logEnd != lastLogEnd || committed != lastCommitted) {
            lastLogEnd = logEnd;
            lastCommitted = committed;
            stuck.reset().start();
        } else if (stuck.elapsed().compareTo(STUCK_AFTER) > 0) {
            machine.copyAndStop(String.valueOf(division.getInfo().getLeaderId()), committed + 1);
        }
    }

    /** Makes the applied index durable, so that damage to those entries is found even after a power cut. */
    void syncApplied() throws IOException {
        witness.sync();
    }

    /** Whether {@link #rollSegment} would free memory, here and on the followers. */
    boolean holdsLargeEntry() {
        return machine.endsInLargeEntry() && isLeader();
    }

    /** Ratis closes a full segment only when another entry comes, so this commits an empty one. */
    void rollSegment() {
        var unused = commit(WriteCommand.getDefaultInstance());
    }

    /** Flushes the store and purges the log, as far as no member needs it. Returns whether that was all of it. */
    boolean trimLog() throws IOException {
        if (division.getInfo().getLifeCycleState() != LifeCycle.State.RUNNING) {
            // It is still joining.
            return false;
        }
        host.takeSnapshot(key);
        long applied = shard.position().index();
        boolean caughtUp =
                members().stream().allMatch(member -> committedAt(member.getId().toString()) >= applied);
        if (!isCopying()) {
            machine.purge(!caughtUp);
        }
        return caughtUp && !retention.isHeld();
    }

    @Override
    public void close() {
        resources.close();
    }

    private final class OwnGroup implements ShardStateMachine.Group, InboundCheck.Group, AutoCloseable {
        private final ShardCopier copier;
        private final LogDirectory log;
        private final Context.CancellableContext lifetime = Context.ROOT.withCancellation();
        private volatile CompletableFuture<?> copying = CompletableFuture.completedFuture(true);

        OwnGroup(ShardCopier copier, LogDirectory log) {
            this.copier = copier;
            this.log = log;
        }

        @Override
        public boolean hasFollowers() {
            return !isAlone();
        }

        @Override
        public void requestSnapshot() {
            var unused = host.requestSnapshot(key);
        }

        @Override
        public synchronized CompletableFuture<LogPosition> copyFrom(String node, long index) {
            // One at a time, since they would be built in the same directory.
            CompletableFuture<LogPosition> next = copying.handle((done, failed) -> true)
                    .thenCompose(unused -> copier.catchUp(shard, key, index, node, lifetime));
            copying = next;
            return next;
        }

        /** Returns false once the replica has failed, as it does if a current leader's log contradicts an applied entry. */
        @Override
        public boolean accepts(AppendEntriesRequestProto append) {
            committedByPeers = append.getCommitInfosList().stream()
                    .mapToLong(CommitInfoProto::getCommitIndex)
                    .max()
                    .orElse(-1);
            LogPosition applied = shard.position();
            LogPosition leaders = new LogPosition(
                    append.getPreviousLog().getTerm(), append.getPreviousLog().getIndex());
            if (!shard.isVerified()
                    && append.hasPreviousLog()
                    && append.getLeaderTerm() >= Math.max(term(), applied.term())
                    && leaders.contradicts(applied)) {
                machine.fail(new DivergenceException("its leader's log contradicts its entry " + applied.index()));
            }
            return machine.failure().isEmpty();
        }

        /**
         * Ratis lets a joiner that restarts under the joint configuration vote only after it has heard from a leader, and the
         * group may need its vote to elect one. So it is given a heartbeat in the candidate's name and its own term.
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
            log.sync();
        }

        /** Waits for a copy to end, so that it leaves no files behind a deleted shard. */
        @Override
        public void close() {
            lifetime.close();
            copying.handle((done, failed) -> true).join();
        }
    }
}
