package io.almagest.node.raft;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.Failure;
import io.almagest.cluster.server.Resources;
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
import io.grpc.Context;
import io.grpc.Deadline;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
import org.apache.ratis.proto.RaftProtos.ServerRpcProto;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftServer;

/** A running copy of a shard, and its place in that shard's Raft group. Safe for any thread. */
public final class Replica implements AutoCloseable {
    /** A successor that is farther behind would hold up writes while it catches up. */
    private static final int MOST_SUCCESSOR_LAG = 64;

    private static final Duration STUCK_AFTER = Duration.ofSeconds(5);

    private final ShardKey key;
    private final RaftHost host;
    private final Shard shard;
    private final ShardStateMachine machine;
    private final RaftServer.Division division;
    private final OwnGroup group;
    private final Resources resources;
    private volatile long settledVersion;

    /** The version of the placement that the members are being changed for, or 0. */
    private volatile long changingFor;

    private final Stopwatch stuck = Stopwatch.createStarted();
    private long lastLogEnd;

    /** Throws {@link DamageException} if its files have lost anything. */
    static Replica open(ShardKey key, ShardPlacement placement, Replicas.Parts parts) {
        return Resources.start(resources -> {
            try {
                return new Replica(key, placement, parts, resources);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private Replica(ShardKey key, ShardPlacement placement, Replicas.Parts parts, Resources resources)
            throws IOException {
        this.key = key;
        this.host = parts.host();
        this.resources = resources;
        Path log = parts.files().log(key).resolve("current");
        // A member that started afresh would have forgotten its votes and the writes that it had confirmed.
        if (!Files.exists(log.resolve("raft-meta"))
                && !placement.getFounding()
                && !placement.getJoining().equals(host.nodeId)) {
            throw new DamageException("its log is missing from " + log);
        }
        this.shard = resources.add(new Shard(key, parts.files(), parts.indexer()));
        Witness witness = resources.add(new Witness(parts.files().log(key)));
        long applied = witness.applied();
        LogCheck.verify(log, shard.position().index(), applied);
        witness.restoreMembers(log.resolve("raft-meta.conf"));

        this.group = resources.add(new OwnGroup(parts.copier()));
        this.machine = new ShardStateMachine(shard, witness, group);

        this.division = host.start(
                key,
                machine,
                Placements.holders(placement),
                placement.getFounding() ? placement.getNodesList() : List.of());
        resources.add(() -> host.stop(key));
        // What was applied is committed, whether or not a majority is here to say so.
        division.getRaftLog().updateCommitIndex(applied, division.getInfo().getCurrentTerm(), false);
    }

    public Shard shard() {
        return shard;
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
                .filter(Replica::isRecent)
                .map(follower -> follower.getId().getId().toStringUtf8())
                .filter(node -> division.getRaftConf().getPeer(RaftPeerId.valueOf(node)) != null)
                .toList();
    }

    private boolean isInTouch() {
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

    private Collection<RaftPeer> members() {
        return division.getRaftConf().getAllPeers();
    }

    private boolean isAlone() {
        return members().size() == 1;
    }

    /** A view that the caller must close; empty unless the replica is, or soon gets, as recent as was asked. */
    public Optional<ShardView> view(ShardAt wanted, Deadline wait) {
        return (wanted.getStale() ? failure().isEmpty() : isInTouch())
                ? shard.view(wanted.getPosition(), wait)
                : Optional.empty();
    }

    /**
     * Returns once the command is on a majority's disks and visible here. An empty command learns how far the log is
     * committed: Ratis's own linearizable reads can be stale on a leader that is cut off.
     */
    public WriteReceipt commit(WriteCommand command) {
        if (!isLeader()) {
            throw Failure.SHARD_UNAVAILABLE.because("it has no leader that a majority of its replicas follow");
        }
        if (command.getSerializedSize() == 0) {
            long position = shard.position().index();
            if (isAlone()) {
                return WriteReceipt.newBuilder().setPosition(position).build();
            }
        }
        WriteReceipt receipt = host.commit(key, command);
        if (!isAlone()) {
            host.announceCommit(key);
        }
        return receipt;
    }

    public void copyTo(Consumer<CopyResponse> out) {
        machine.retention.during(() -> shard.copyTo(out));
    }

    public void handOver(String successor) {
        if (committedAt(successor) < committedAt(host.nodeId) - MOST_SUCCESSOR_LAG) {
            throw Failure.SHARD_UNAVAILABLE.because("node " + successor + " is too far behind to lead it");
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

    /**
     * Fetches a copy if its leader goes on without it, as Ratis does for good when a follower's snapshot ends just where
     * the leader's log begins. For one thread, to call every so often.
     */
    void catchUpIfStuck() {
        long logEnd = division.getRaftLog().getNextIndex();
        String leader = String.valueOf(division.getInfo().getLeaderId());
        if (logEnd != lastLogEnd || isCopying() || !isInTouch() || committedAt(leader) < logEnd) {
            lastLogEnd = logEnd;
            stuck.reset().start();
        } else if (stuck.elapsed().compareTo(STUCK_AFTER) > 0) {
            machine.copyAndStop(leader, logEnd);
        }
    }

    boolean hasToSettle(ShardPlacement placement) {
        return Placements.isChanging(placement) && settledVersion < placement.getVersion() && isLeader();
    }

    /** Makes the group's members those of the placement, unless its log has already seen a newer one. */
    void settle(ShardPlacement placement) {
        if (placement.getLeaving().equals(host.nodeId)) {
            resign();
            return;
        }
        long term = division.getInfo().getCurrentTerm();
        Collection<RaftPeer> members = members();
        long newest = commit(WriteCommand.newBuilder()
                        .setPlacementVersion(placement.getVersion())
                        .build())
                .getPlacementVersion();
        if (newest == placement.getVersion() && term == division.getInfo().getCurrentTerm()) {
            changingFor = newest;
            try {
                host.changeMembers(key, members, Placements.voters(placement));
            } finally {
                changingFor = 0;
            }
            settledVersion = newest;
        }
    }

    /** Whether it is still adding a member that the placement has given up on. */
    boolean isChangingInVain(ShardPlacement placement) {
        long version = changingFor;
        return version != 0 && version < placement.getVersion();
    }

    /** Ratis times a silent joiner out only while no writes come, and nothing but a new term ends its wait sooner. */
    void abandonChange() {
        host.handOver(key, null);
    }

    ShardReport.Builder report() {
        ShardReport.Builder report = ShardReport.newBuilder()
                .setLeader(isLeader())
                .setPosition(shard.position().index())
                .setSettledVersion(settledVersion);
        shard.index()
                .ifPresent(index -> report.setServing(isInTouch())
                        .setObjects(index.objects())
                        .setIndexedObjects(index.indexedObjects())
                        .setPivotEpoch(index.pivotEpoch())
                        .setSegments(index.segments().size()));
        return report;
    }

    /** Spares the next start its replay. */
    void persist() {
        if (failure().isEmpty()) {
            shard.persist();
        }
    }

    @Override
    public void close() {
        resources.close();
    }

    private final class OwnGroup implements ShardStateMachine.Group, AutoCloseable {
        private final ShardCopier copier;
        private final Context.CancellableContext lifetime = Context.ROOT.withCancellation();
        private volatile CompletableFuture<?> copying = CompletableFuture.completedFuture(true);

        OwnGroup(ShardCopier copier) {
            this.copier = copier;
        }

        @Override
        public boolean hasFollowers() {
            return !isAlone();
        }

        @Override
        public void requestSnapshot() {
            host.requestSnapshot(key);
        }

        @Override
        public synchronized CompletableFuture<LogPosition> copyFrom(String node, long index) {
            // One at a time, since they would be built in the same directory.
            CompletableFuture<LogPosition> next = copying.handle((done, failed) -> true)
                    .thenCompose(unused -> copier.catchUp(shard, key, index, node, lifetime));
            copying = next;
            return next;
        }

        /** Waits for a copy to end, so that it leaves no files behind a deleted shard. */
        @Override
        public void close() {
            lifetime.close();
            copying.handle((done, failed) -> true).join();
        }
    }
}
