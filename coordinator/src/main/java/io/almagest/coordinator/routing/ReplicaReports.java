package io.almagest.coordinator.routing;

import com.google.common.collect.Maps;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.grpc.StatusRuntimeException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the nodes say of their replicas when asked. Immutable. */
public final class ReplicaReports {
    /** Names a shard. */
    public record Key(String collectionId, int shard) {
        static Key of(ShardReport report) {
            return new Key(report.getCollectionId(), report.getShard());
        }
    }

    private final Map<String, Map<Key, ShardReport>> byNode = new HashMap<>();

    private final Set<String> sound = new HashSet<>();

    /** Takes each node's reports. */
    public ReplicaReports(Map<String, List<ShardReport>> reports) {
        reports.forEach((node, own) -> {
            byNode.put(node, Maps.uniqueIndex(own, Key::of));
            if (own.stream().allMatch(report -> report.getFault().isEmpty() || report.getDamaged())) {
                sound.add(node);
            }
        });
    }

    static ReplicaReports take(Stream<NodeLink> nodes, DescribeRequest request) {
        Map<String, List<ShardReport>> reports = new HashMap<>();
        for (Future<DescribeResponse> reply : nodes.filter(node -> node.condition() != NodeLink.Condition.STALLED)
                .map(node -> node.describe(request))
                .toList()) {
            answerTo(reply).ifPresent(answer -> reports.put(answer.getNodeId(), answer.getShardsList()));
        }
        return new ReplicaReports(reports);
    }

    private static Optional<DescribeResponse> answerTo(Future<DescribeResponse> reply) {
        try {
            return Optional.of(Threads.await(reply));
        } catch (StatusRuntimeException unreachable) {
            return Optional.empty();
        }
    }

    public static ReplicaReports of(Route route) {
        return take(
                route.shards().stream()
                        .flatMap(shard -> route.holders(shard).stream())
                        .distinct(),
                DescribeRequest.newBuilder()
                        .setCollectionId(route.collection().getId())
                        .build());
    }

    public boolean hasHeardFrom(String node) {
        return byNode.containsKey(node);
    }

    /** Whether it answered, and has no replica that keeps failing, as all do on a full disk. */
    public boolean isSound(String node) {
        return sound.contains(node);
    }

    /** Blank if the node did not answer, or has no such replica. */
    public ShardReport report(CollectionRecord collection, int shard, String node) {
        return byNode.getOrDefault(node, Map.of())
                .getOrDefault(new Key(collection.getId(), shard), ShardReport.getDefaultInstance());
    }

    /** A replica is absent unless it runs, even if it is still loading or copying. */
    public boolean isAbsent(CollectionRecord collection, int shard, String node) {
        ShardReport report = report(collection, shard, node);
        return report.getCollectionId().isEmpty() || !report.getFault().isEmpty();
    }

    public Optional<String> leader(CollectionRecord collection, int shard) {
        return Placements.holders(collection.getShards(shard)).stream()
                .filter(node -> report(collection, shard, node).getLeader())
                .max(Comparator.comparingLong(
                        node -> report(collection, shard, node).getPosition()));
    }

    /** That of the serving replica that is farthest on, or blank. */
    public ShardReport best(CollectionRecord collection, int shard) {
        return collection.getShards(shard).getNodesList().stream()
                .map(node -> report(collection, shard, node))
                .filter(ShardReport::getServing)
                .max(Comparator.comparingLong(ShardReport::getPosition)
                        .thenComparingLong(report -> indexedIn(report, collection)))
                .orElse(ShardReport.getDefaultInstance());
    }

    public List<Integer> missingShards(CollectionRecord collection) {
        return IntStream.range(0, collection.getShardsCount())
                .filter(shard -> !best(collection, shard).getServing())
                .boxed()
                .toList();
    }

    public long objects(CollectionRecord collection) {
        return total(collection, ShardReport::getObjects);
    }

    public long indexedObjects(CollectionRecord collection) {
        return total(collection, report -> indexedIn(report, collection));
    }

    private long total(CollectionRecord collection, ToLongFunction<ShardReport> count) {
        return IntStream.range(0, collection.getShardsCount())
                .mapToLong(shard -> count.applyAsLong(best(collection, shard)))
                .sum();
    }

    /** A replica's objects that are indexed under the collection's current pivots. */
    public static long indexedIn(ShardReport report, CollectionRecord collection) {
        return report.getPivotEpoch() >= collection.getPivots().getEpoch() ? report.getIndexedObjects() : 0;
    }
}
