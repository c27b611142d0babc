package io.almagest.node.service;

import io.almagest.cluster.server.Calls;
import io.almagest.cluster.server.Failure;
import io.almagest.cluster.server.Threads;
import io.almagest.index.segment.Snapshot;
import io.almagest.node.raft.RaftHost;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.v1.BuildIndexRequest;
import io.almagest.node.v1.BuildIndexResponse;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.ReadRequest;
import io.almagest.node.v1.ReadResponse;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.ShardReport;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import io.almagest.node.v1.WriteResponse;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;

/** Serves the node protocol from the shards of one node. */
public final class ShardEndpoint extends ShardServiceGrpc.ShardServiceImplBase {
    private final RaftHost raft;

    private final Calls calls;
    private final TileThreads tiles;

    public ShardEndpoint(RaftHost raft, Calls calls, TileThreads tiles) {
        this.tiles = tiles;
        this.raft = raft;

        this.calls = calls;
    }

    @Override
    public void write(WriteRequest request, StreamObserver<WriteResponse> reply) {
        calls.unary(reply, () -> {
            Shard shard = serving(request.getCollectionId(), request.getShard());

            return WriteResponse.newBuilder()
                    .setReceipt(raft.commit(shard.key(), request.getCommand()))
                    .build();
        });
    }

    @Override
    public StreamObserver<SearchRequest> search(StreamObserver<SearchResponse> replies) {
        SearchInbox inbox = new SearchInbox();
        calls.streaming(replies, out -> {
            try (NodeSearch search = new NodeSearch(inbox, out, tiles)) {
                search.run(key -> raft.serving(key).flatMap(Shard::view));
            }
        });
        return inbox;
    }

    @Override
    public void read(ReadRequest request, StreamObserver<ReadResponse> replies) {
        calls.streaming(replies, out -> {
            try (ShardView view = serving(request.getCollectionId(), request.getShard())
                    .view()
                    .orElseThrow(() -> notServing(request.getShard()))) {
                ShardReads.stream(request, view, out);
            }
        });
    }

    @Override
    public void describe(DescribeRequest request, StreamObserver<DescribeResponse> reply) {
        calls.unary(reply, () -> {
            DescribeResponse.Builder response = DescribeResponse.newBuilder();
            for (ShardKey key : raft.keys()) {
                if (request.getCollectionId().isEmpty()
                        || request.getCollectionId().equals(key.collectionId())) {
                    raft.serving(key).flatMap(Shard::index).ifPresent(index -> response.addShards(report(key, index)));
                }
            }
            return response.build();
        });
    }

    @Override
    public void buildIndex(BuildIndexRequest request, StreamObserver<BuildIndexResponse> reply) {
        calls.unary(reply, () -> {
            List<Shard> shards = request.getShardsList().stream()
                    .map(shard -> serving(request.getCollectionId(), shard))
                    .toList();
            for (Shard shard : shards) {
                while (serving(request.getCollectionId(), shard.key().shard())
                                .index()
                                .map(Snapshot::pivotEpoch)
                                .orElse(0L)
                        < request.getPivotEpoch()) {
                    Threads.sleep(Duration.ofMillis(10));
                }
            }
            List<Future<?>> builds =
                    shards.stream().<Future<?>>map(Shard::settle).toList();
            try {
                builds.forEach(Threads::await);
            } finally {
                builds.forEach(build -> build.cancel(false));
            }
            return BuildIndexResponse.getDefaultInstance();
        });
    }

    private static ShardReport report(ShardKey key, Snapshot index) {
        return ShardReport.newBuilder()
                .setCollectionId(key.collectionId())
                .setShard(key.shard())
                .setObjects(index.objects())
                .setIndexedObjects(index.indexedObjects())
                .setPivotEpoch(index.pivotEpoch())
                .setSegments(index.segments().size())
                .build();
    }

    private Shard serving(String collectionId, int shard) {
        return raft.serving(new ShardKey(collectionId, shard)).orElseThrow(() -> notServing(shard));
    }

    private static StatusRuntimeException notServing(int shard) {
        return Failure.SHARD_UNAVAILABLE.because("its node is not serving shard " + shard);
    }
}
