package io.almagest.node.service;

import static io.almagest.node.search.ShardViews.catchUpDeadline;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.cluster.server.Threads;
import io.almagest.node.raft.Replica;
import io.almagest.node.raft.Replicas;
import io.almagest.node.search.SearchHost;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.BuildIndexRequest;
import io.almagest.node.v1.BuildIndexResponse;
import io.almagest.node.v1.CopyRequest;
import io.almagest.node.v1.CopyResponse;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.HandOverRequest;
import io.almagest.node.v1.HandOverResponse;
import io.almagest.node.v1.ReadRequest;
import io.almagest.node.v1.ReadResponse;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardReport;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import io.almagest.node.v1.WriteResponse;
import io.grpc.Deadline;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** Serves the node protocol from the replicas of one node. */
public final class ShardEndpoint extends ShardServiceGrpc.ShardServiceImplBase {

    private final String nodeId;
    private final Replicas replicas;
    private final RpcExecutor rpcExecutor;
    private final SearchHost searches;

    public ShardEndpoint(String nodeId, Replicas replicas, RpcExecutor rpcExecutor, SearchHost searches) {
        this.nodeId = nodeId;
        this.replicas = replicas;
        this.rpcExecutor = rpcExecutor;
        this.searches = searches;
    }

    @Override
    public void write(WriteRequest request, StreamObserver<WriteResponse> reply) {
        rpcExecutor.unary(
                reply,
                () -> WriteResponse.newBuilder()
                        .setReceipt(running(request.getCollectionId(), request.getShard())
                                .commit(request.getCommand()))
                        .build());
    }

    @Override
    public StreamObserver<SearchRequest> search(StreamObserver<SearchResponse> replies) {
        return searches.serve(replies);
    }

    @Override
    public void read(ReadRequest request, StreamObserver<ReadResponse> replies) {
        rpcExecutor.streaming(replies, out -> {
            try (ShardView view =
                    awaitView(request.getCollectionId(), request.getShard()).orElseThrow(ShardEndpoint::notServing)) {
                ShardReads.stream(request, view, out);
            }
        });
    }

    @Override
    public void describe(DescribeRequest request, StreamObserver<DescribeResponse> reply) {
        rpcExecutor.unary(
                reply,
                () -> DescribeResponse.newBuilder()
                        .setNodeId(nodeId)
                        .addAllShards(replicas.reports(request.getCollectionId()).stream()
                                .map(report -> request.getChecksums() ? withChecksum(report) : report)
                                .toList())
                        .build());
    }

    private ShardReport withChecksum(ShardReport report) {
        return awaitView(
                        report.getCollectionId(),
                        ShardAt.newBuilder()
                                .setShard(report.getShard())
                                .setStale(true)
                                .setSplitEpoch(report.getSplitEpoch())
                                .build())
                .map(view -> {
                    try (view) {
                        return report.toBuilder()
                                .setPosition(view.position())
                                .setChecksum(view.objects().checksum())
                                .build();
                    }
                })
                .orElse(report);
    }

    @Override
    public void buildIndex(BuildIndexRequest request, StreamObserver<BuildIndexResponse> reply) {
        rpcExecutor.unary(reply, () -> {
            Map<Integer, Future<?>> builds = new LinkedHashMap<>();
            try {
                for (ShardAt shard : request.getShardsList()) {
                    awaitPivots(request, shard)
                            .ifPresent(replica ->
                                    builds.put(shard.getShard(), replica.shard().forceMerge()));
                }
                builds.values().forEach(Threads::await);
            } finally {
                builds.values().forEach(build -> build.cancel(false));
            }
            return BuildIndexResponse.newBuilder().addAllShards(builds.keySet()).build();
        });
    }

    /** Waits for the replica to reach the requested index and pivot epoch; empty if it is not serving, or times out. */
    private Optional<Replica> awaitPivots(BuildIndexRequest request, ShardAt shard) {
        Deadline deadline = Deadline.after(5, TimeUnit.MINUTES);
        while (!deadline.isExpired()) {
            Optional<ShardView> view = awaitView(
                    request.getCollectionId(), shard.toBuilder().clearPosition().build());
            if (view.isEmpty()) {
                return Optional.empty();
            }
            try (ShardView current = view.get()) {
                if (current.position() >= shard.getPosition()
                        && current.index().pivotEpoch() >= request.getPivotEpoch()) {
                    return replicas.running(new ShardKey(request.getCollectionId(), shard.getShard()));
                }
            }
            Threads.sleep(Duration.ofMillis(10));
        }
        return Optional.empty();
    }

    @Override
    public void copy(CopyRequest request, StreamObserver<CopyResponse> replies) {
        rpcExecutor.streaming(
                replies,
                out -> running(request.getCollectionId(), request.getShard()).copyTo(out::send));
    }

    @Override
    public void handOver(HandOverRequest request, StreamObserver<HandOverResponse> reply) {
        rpcExecutor.unary(reply, () -> {
            running(request.getCollectionId(), request.getShard()).transferLeadership(request.getSuccessor());
            return HandOverResponse.getDefaultInstance();
        });
    }

    private Optional<ShardView> awaitView(String collectionId, ShardAt shard) {
        return replicas.running(new ShardKey(collectionId, shard.getShard()))
                .flatMap(replica -> replica.view(shard, catchUpDeadline()));
    }

    private Replica running(String collectionId, int shard) {
        return replicas.running(new ShardKey(collectionId, shard)).orElseThrow(ShardEndpoint::notServing);
    }

    private static StatusRuntimeException notServing() {
        return ErrorCode.SHARD_UNAVAILABLE.because("the node is not serving it");
    }
}
