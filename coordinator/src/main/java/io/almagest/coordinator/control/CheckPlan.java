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
 * The next step of comparing the replicas that release 0.1.0 wrote, which it could let diverge. Until then they answer
 * only stale reads. A pure function, like {@link ReplicaPlan}.
 *
 * <p>One command has every replica compute its checksum at the same entry. A second carries the checksum that a majority
 * had, and each replica then serves or stops as damaged.
 */
final class CheckPlan {
    /** A command to send to a shard's leader. */
    record Step(ReplicaReports.Key shard, String leader, WriteCommand command) {}

    private CheckPlan() {}

    static List<Step> of(ClusterState state, ReplicaReports census) {
        List<Step> steps = new ArrayList<>();
        for (CollectionRecord collection : state.collections().values()) {
            for (int number = 0; number < collection.getShardsCount(); number++) {
                int shard = number;
                ShardPlacement placement = collection.getShards(shard);
                Function<String, ShardReport> reports = node -> census.report(collection, shard, node);
                census.leader(collection, shard)
                        .filter(leader -> Placements.holders(placement).size() > 1)
                        .ifPresent(leader -> next(reports.apply(leader), placement, reports)
                                .ifPresent(command -> steps.add(
                                        new Step(new ReplicaReports.Key(collection.getId(), shard), leader, command))));
            }
        }
        return steps;
    }

    private static Optional<WriteCommand> next(
            ShardReport leader, ShardPlacement placement, Function<String, ShardReport> reports) {
        long checkedAt = leader.getLastCheck().getPosition();
        List<ShardReport> waiting = Placements.holders(placement).stream()
                .map(reports)
                .filter(ShardReport::getUnverified)
                .toList();
        if (waiting.isEmpty() || leader.getChecking()) {
            return Optional.empty();
        }
        // A replica can pass the entry without applying it, by taking a copy.
        if (checkedAt == 0
                || waiting.stream()
                        .anyMatch(report -> report.getPosition() > checkedAt
                                && report.getLastCheck().getPosition() < checkedAt)) {
            return Optional.of(WriteCommand.newBuilder().setStartCheck(true).build());
        }
        if (waiting.stream().noneMatch(report -> report.getLastCheck().getPosition() == checkedAt)) {
            return Optional.empty();
        }
        return agreed(placement.getNodesList().stream().map(reports).toList(), leader.getLastCheck())
                .map(checksum ->
                        WriteCommand.newBuilder().setAgreedChecksum(checksum).build());
    }

    /** That of a majority. If all have answered and there is none, the commonest, with the leader's breaking a tie. */
    private static Optional<ReplicaChecksum> agreed(List<ShardReport> voters, ReplicaChecksum leaders) {
        List<ReplicaChecksum> answers = voters.stream()
                .map(ShardReport::getLastCheck)
                .filter(check -> check.getPosition() == leaders.getPosition())
                .toList();
        boolean allAnswered = answers.size()
                == voters.stream().filter(report -> !report.getDamaged()).count();
        return answers.stream()
                .max(Comparator.comparingInt((ReplicaChecksum check) -> Collections.frequency(answers, check))
                        .thenComparing(leaders::equals))
                .filter(commonest -> allAnswered || 2 * Collections.frequency(answers, commonest) > voters.size());
    }
}
