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

/** The nodes' reports on their replicas, from one round of Describe calls. Immutable. */
public final class ReplicaReports {
    /** Names a shard. */
    public record Key(String collectionId, int shard) {
        static Key of(ShardReport report) {
            return new Key(report.getCollectionId(), report.getShard());
        }
    }

    private final Map<String, Map<Key, ShardReport>> byNode = new HashMap<>();

    private final Set<String> healthyNodes = new HashSet<>();

    /** @param reports by id, for each node that responded */
    public ReplicaReports(Map<String, List<ShardReport>> reports) {
        reports.forEach((node, ofNode) -> {
            byNode.put(node, Maps.uniqueIndex(ofNode, Key::of));
            if (ofNode.stream().allMatch(report -> report.getFault().isEmpty() || report.getDamaged())) {
                healthyNodes.add(node);
            }
        });
    }

    static ReplicaReports collect(Stream<NodeLink> nodes, DescribeRequest request) {
        Map<String, List<ShardReport>> reports = new HashMap<>();
        for (Future<DescribeResponse> reply : nodes.filter(node -> node.health() != NodeLink.Health.STALLED)
                .map(node -> node.describe(request))
                .toList()) {
            awaitResponse(reply).ifPresent(response -> reports.put(response.getNodeId(), response.getShardsList()));
        }
        return new ReplicaReports(reports);
    }

    private static Optional<DescribeResponse> awaitResponse(Future<DescribeResponse> reply) {
        try {
            return Optional.of(Threads.await(reply));
        } catch (StatusRuntimeException unreachable) {
            return Optional.empty();
        }
    }

    public static ReplicaReports collect(Route route) {
        return collect(
                route.shards().stream()
                        .flatMap(shard -> route.holders(shard).stream())
                        .distinct(),
                DescribeRequest.newBuilder()
                        .setCollectionId(route.collection().getId())
                        .build());
    }

    public boolean hasResponded(String node) {
        return byNode.containsKey(node);
    }

    /** Whether the node responded and has no replica that keeps failing, as all do on a full disk. */
    public boolean isHealthy(String node) {
        return healthyNodes.contains(node);
    }

    /** The default instance if the node did not respond, or has no such replica. */
    public ShardReport report(CollectionRecord collection, int shard, String node) {
        return byNode.getOrDefault(node, Map.of())
                .getOrDefault(new Key(collection.getId(), shard), ShardReport.getDefaultInstance());
    }

    /** Whether a replica is unreported or has stopped with a fault. One that is loading or copying is not down. */
    public boolean isReplicaDown(CollectionRecord collection, int shard, String node) {
        ShardReport report = report(collection, shard, node);
        return report.getCollectionId().isEmpty() || !report.getFault().isEmpty();
    }

    /** The node that reports itself as leader; of several, the one with the highest log position. */
    public Optional<String> leader(CollectionRecord collection, int shard) {
        return Placements.holders(collection.getShards(shard)).stream()
                .filter(node -> report(collection, shard, node).getLeader())
                .max(Comparator.comparingLong(
                        node -> report(collection, shard, node).getPosition()));
    }

    /** The report of the serving replica with the highest log position, or the default instance if none serves. */
    public ShardReport mostAdvanced(CollectionRecord collection, int shard) {
        return collection.getShards(shard).getNodesList().stream()
                .map(node -> report(collection, shard, node))
                .filter(ShardReport::getServing)
                .max(Comparator.comparingLong(ShardReport::getPosition)
                        .thenComparingLong(report -> indexedUnderCurrentPivots(report, collection)))
                .orElse(ShardReport.getDefaultInstance());
    }

    public List<Integer> missingShards(CollectionRecord collection) {
        return IntStream.range(0, collection.getShardsCount())
                .filter(shard -> !mostAdvanced(collection, shard).getServing())
                .boxed()
                .toList();
    }

    /** Whether every shard puts its indexing off. */
    public boolean isBulkLoading(CollectionRecord collection) {
        return total(collection, report -> report.getBulkLoading() ? 1 : 0) == collection.getShardsCount();
    }

    public long objects(CollectionRecord collection) {
        return total(collection, ShardReport::getObjects);
    }

    public long indexedObjects(CollectionRecord collection) {
        return total(collection, report -> indexedUnderCurrentPivots(report, collection));
    }

    private long total(CollectionRecord collection, ToLongFunction<ShardReport> count) {
        return IntStream.range(0, collection.getShardsCount())
                .mapToLong(shard -> count.applyAsLong(mostAdvanced(collection, shard)))
                .sum();
    }

    /** A replica's objects that are indexed under the collection's current pivots. */
    public static long indexedUnderCurrentPivots(ShardReport report, CollectionRecord collection) {
        return report.getPivotEpoch() >= collection.getPivots().getEpoch() ? report.getIndexedObjects() : 0;
    }
}
