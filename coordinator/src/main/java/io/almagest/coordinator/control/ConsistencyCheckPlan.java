package io.almagest.coordinator.control;

import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.catalog.Placements;
import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ReplicaChecksum;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Plans the next step of the consistency check on replicas written by release 0.1.0, which could let them diverge.
 * Until they are verified, they answer only stale reads. A pure function, like {@link ReplicaPlan}.
 *
 * <p>One command has every replica compute its checksum at the same log entry. A second carries the majority's
 * checksum, and each replica then serves or stops as damaged.
 */
final class ConsistencyCheckPlan {
    private ConsistencyCheckPlan() {}

    static List<LeaderCommand> of(ClusterState state, ReplicaReports reports) {
        List<LeaderCommand> steps = new ArrayList<>();
        for (CollectionRecord collection : state.collections().values()) {
            for (int number = 0; number < collection.getShardsCount(); number++) {
                int shard = number;
                ShardPlacement placement = collection.getShards(shard);
                Function<String, ShardReport> reportOf = node -> reports.report(collection, shard, node);
                reports.leader(collection, shard)
                        .filter(leader -> Placements.holders(placement).size() > 1)
                        .ifPresent(leader -> nextCommand(reportOf.apply(leader), placement, reportOf)
                                .ifPresent(command -> steps.add(new LeaderCommand(
                                        new ReplicaReports.Key(collection.getId(), shard), leader, command))));
            }
        }
        return steps;
    }

    private static Optional<WriteCommand> nextCommand(
            ShardReport leader, ShardPlacement placement, Function<String, ShardReport> reportOf) {
        long checkedAt = leader.getLastCheck().getPosition();
        List<ShardReport> unverified = Placements.holders(placement).stream()
                .map(reportOf)
                .filter(ShardReport::getUnverified)
                .toList();
        if (unverified.isEmpty() || leader.getChecking()) {
            return Optional.empty();
        }
        // A replica that installs a snapshot can skip the check's entry, and then needs a new check.
        if (checkedAt == 0
                || unverified.stream()
                        .anyMatch(report -> report.getPosition() > checkedAt
                                && report.getLastCheck().getPosition() < checkedAt)) {
            return Optional.of(WriteCommand.newBuilder().setStartCheck(true).build());
        }
        if (unverified.stream().noneMatch(report -> report.getLastCheck().getPosition() == checkedAt)) {
            return Optional.empty();
        }
        return agreedChecksum(placement.getNodesList().stream().map(reportOf).toList(), leader.getLastCheck())
                .map(checksum ->
                        WriteCommand.newBuilder().setAgreedChecksum(checksum).build());
    }

    /**
     * The majority's checksum. If all have answered and there is no majority, the most common one, with the leader's
     * breaking a tie.
     */
    private static Optional<ReplicaChecksum> agreedChecksum(List<ShardReport> voters, ReplicaChecksum leaderChecksum) {
        List<ReplicaChecksum> checksums = voters.stream()
                .map(ShardReport::getLastCheck)
                .filter(check -> check.getPosition() == leaderChecksum.getPosition())
                .toList();
        boolean allAnswered = checksums.size()
                == voters.stream().filter(report -> !report.getDamaged()).count();
        return checksums.stream()
                .max(Comparator.comparingInt((ReplicaChecksum check) -> Collections.frequency(checksums, check))
                        .thenComparing(leaderChecksum::equals))
                .filter(mostCommon -> allAnswered || 2 * Collections.frequency(checksums, mostCommon) > voters.size());
    }
}
