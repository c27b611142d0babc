package io.almagest.node.raft;

import io.almagest.cluster.catalog.Placements;
import io.almagest.node.shard.ShardKey;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import java.util.Collection;
import org.apache.ratis.protocol.RaftPeer;

/** A leader's part in bringing its group's members into line with the placement. Safe for any thread. */
final class MemberChanges {
    private final ShardKey key;
    private final RaftHost host;
    private volatile long settledVersion;

    /** The version of the placement that the members are being changed for, or 0. */
    private volatile long changingFor;

    MemberChanges(ShardKey key, RaftHost host) {
        this.key = key;
        this.host = host;
    }

    /** The newest version of the placement that the members have been changed for here. */
    long settledVersion() {
        return settledVersion;
    }

    boolean isDue(ShardPlacement placement, RaftMember member) {
        return Placements.isChanging(placement) && settledVersion < placement.getVersion() && member.isLeader();
    }

    /** Makes the group's members those of the placement, unless its log has already seen a newer one. */
    void apply(ShardPlacement placement, RaftMember leader) {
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
    boolean isObsolete(ShardPlacement placement) {
        long version = changingFor;
        return version != 0 && version < placement.getVersion();
    }

    /** Steps down. Ratis times a silent joiner out only while no writes come, and only a new term ends its wait sooner. */
    void abandon() {
        host.handOver(key, null);
    }
}
