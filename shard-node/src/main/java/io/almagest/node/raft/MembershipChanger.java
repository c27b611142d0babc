package io.almagest.node.raft;

import io.almagest.cluster.catalog.Placements;
import io.almagest.node.shard.ShardKey;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import java.util.Collection;
import org.apache.ratis.protocol.RaftPeer;

/** Changes a Raft group's membership to match the shard's placement, when this replica leads. Safe for any thread. */
final class MembershipChanger {
    private final ShardKey key;
    private final RaftHost host;
    private volatile long appliedVersion;

    /** The placement version whose membership change is in progress, or 0. */
    private volatile long pendingVersion;

    MembershipChanger(ShardKey key, RaftHost host) {
        this.key = key;
        this.host = host;
    }

    /** The newest placement version whose membership change this replica has completed as leader. */
    long appliedVersion() {
        return appliedVersion;
    }

    boolean isDue(ShardPlacement placement, RaftMember member) {
        return Placements.isChanging(placement) && appliedVersion < placement.getVersion() && member.isLeader();
    }

    /**
     * Makes the placement's voters the group's members. It first commits the placement's version as a fencing token,
     * and changes nothing if the log has seen a newer one. A leader that is itself leaving transfers leadership
     * instead.
     */
    void applyMembership(ShardPlacement placement, RaftMember leader) {
        if (placement.getLeaving().equals(host.nodeId)) {
            leader.resign();
            return;
        }
        long term = leader.term();
        Collection<RaftPeer> members = leader.members();
        long newest = leader.commit(WriteCommand.newBuilder()
                        .setPlacementVersion(placement.getVersion())
                        .build())
                .getPlacementVersion();
        if (newest == placement.getVersion() && term == leader.term()) {
            pendingVersion = newest;
            try {
                host.changeMembers(key, members, Placements.voters(placement));
            } finally {
                pendingVersion = 0;
            }
            appliedVersion = newest;
        }
    }

    /**
     * Whether the change in progress is for a superseded placement, as when the controller has given up on a joiner.
     */
    boolean isObsolete(ShardPlacement placement) {
        long version = pendingVersion;
        return version != 0 && version < placement.getVersion();
    }

    /**
     * Aborts the change in progress by stepping down. Ratis times a silent joiner out only while no writes come, and
     * only a new term ends its wait sooner.
     */
    void abort() {
        host.transferLeadership(key, null);
    }
}
