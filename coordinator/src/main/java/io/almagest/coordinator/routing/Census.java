package io.almagest.coordinator.routing;

import com.google.common.util.concurrent.ListenableFuture;
import io.almagest.cluster.catalog.ClusterState;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.ShardReport;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.stored.v1.CollectionRecord;
import io.grpc.Channel;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/** What the live nodes say of their shards. A shard with no report is not serving. Immutable. */
public final class Census {
    private static final Duration WAIT = Duration.ofSeconds(5);

    private record Key(String collectionId, int shard) {}

    private final Map<Key, ShardReport> reports = new HashMap<>();

    private Census(List<Channel> nodes, String collectionId) {
        DescribeRequest request =
                DescribeRequest.newBuilder().setCollectionId(collectionId).build();
        List<ListenableFuture<DescribeResponse>> replies = nodes.stream()
                .map(node -> ShardServiceGrpc.newFutureStub(node)
                        .withDeadlineAfter(WAIT)
                        .describe(request))
                .toList();
        for (ListenableFuture<DescribeResponse> reply : replies) {
            reportsIn(reply)
                    .forEach(report -> reports.put(new Key(report.getCollectionId(), report.getShard()), report));
        }
    }

    private static List<ShardReport> reportsIn(Future<DescribeResponse> reply) {
        try {
            return Threads.await(reply).getShardsList();
        } catch (StatusRuntimeException unreachable) {
            return List.of();
        }
    }

    public static Census ofCluster(Router router, ClusterState state) {
        return new Census(state.nodes().values().stream().map(router::channel).toList(), "");
    }

    public static Census of(Route route) {
        return new Census(
                route.legs().stream().map(Route.Leg::channel).toList(),
                route.collection().getId());
    }

    /** A census of every shard of a collection, or {@link MissingShards}. */
    public static Census complete(Route route) {
        Census census = of(route);
        List<Integer> missing = census.missingShards(route.collection());
        if (!missing.isEmpty()) {
            throw route.missing(missing, "the node is down or not serving it");
        }
        return census;
    }

    public Optional<ShardReport> report(CollectionRecord collection, int shard) {
        return Optional.ofNullable(reports.get(new Key(collection.getId(), shard)));
    }

    public List<Integer> missingShards(CollectionRecord collection) {
        return IntStream.range(0, collection.getShardsCount())
                .filter(shard -> report(collection, shard).isEmpty())
                .boxed()
                .toList();
    }

    public long objects(CollectionRecord collection, int shard) {
        return report(collection, shard).map(ShardReport::getObjects).orElse(0L);
    }

    public long objects(CollectionRecord collection) {
        return IntStream.range(0, collection.getShardsCount())
                .mapToLong(shard -> objects(collection, shard))
                .sum();
    }

    /** The objects of a shard that are indexed under the collection's current pivots. */
    public long indexedObjects(CollectionRecord collection, int shard) {
        return report(collection, shard)
                .filter(report ->
                        report.getPivotEpoch() >= collection.getPivots().getEpoch())
                .map(ShardReport::getIndexedObjects)
                .orElse(0L);
    }
}
