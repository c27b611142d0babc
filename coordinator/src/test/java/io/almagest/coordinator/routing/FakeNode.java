package io.almagest.coordinator.routing;

import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.ReadRequest;
import io.almagest.node.v1.ReadResponse;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchSummary;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import io.almagest.node.v1.WriteResponse;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.Hit;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A shard node that records its calls, and answers them from fields that a test sets. */
public final class FakeNode extends ShardServiceGrpc.ShardServiceImplBase {
    /** Failures for the next writes, reads and searches, one each. A search fails after it has sent its first hit. */
    public final Deque<StatusRuntimeException> nextFailures = new ArrayDeque<>();

    public final List<WriteRequest> writes = new ArrayList<>();
    public final List<ShardAt> reads = new ArrayList<>();
    public final Set<Integer> leads = new HashSet<>();
    public final Set<Integer> notServing = new HashSet<>();

    /** What a search finds in each shard. */
    public final Map<Integer, List<Hit>> hits = new HashMap<>();

    /** The log position of every replica here. Each write advances it. */
    public long position;

    /** Every call fails as it does on a refused connection. */
    public boolean down;

    /** Polls time out, and reads get no reply. */
    public boolean frozen;

    /** Runs when a write or a read arrives. */
    public Runnable onCall = () -> {};

    private final String id;
    private final FakeCluster cluster;

    FakeNode(String id, FakeCluster cluster) {
        this.id = id;
        this.cluster = cluster;
    }

    @Override
    public void describe(DescribeRequest request, StreamObserver<DescribeResponse> reply) {
        if (down || frozen) {
            reply.onError((down ? Status.UNAVAILABLE : Status.DEADLINE_EXCEEDED).asRuntimeException());
            return;
        }
        DescribeResponse.Builder response = DescribeResponse.newBuilder().setNodeId(id);
        CollectionRecord collection = cluster.collection();
        for (int shard = 0; shard < collection.getShardsCount(); shard++) {
            if (Placements.holders(collection.getShards(shard)).contains(id)) {
                response.addShardsBuilder()
                        .setCollectionId(collection.getId())
                        .setShard(shard)
                        .setServing(!notServing.contains(shard))
                        .setLeader(leads.contains(shard))
                        .setPosition(position);
            }
        }
        reply.onNext(response.build());
        reply.onCompleted();
    }

    /** Counts every id that a command deletes as having existed. */
    @Override
    public void write(WriteRequest request, StreamObserver<WriteResponse> reply) {
        writes.add(request);
        onCall.run();
        if (!fails(request.getCollectionId(), leads.contains(request.getShard()), "not the leader", reply)) {
            reply.onNext(WriteResponse.newBuilder()
                    .setReceipt(WriteReceipt.newBuilder()
                            .setPosition(++position)
                            .setDeleted(request.getCommand().getDeletesCount()))
                    .build());
            reply.onCompleted();
        }
    }

    /** Reports one object in each shard. */
    @Override
    public void read(ReadRequest request, StreamObserver<ReadResponse> reply) {
        reads.add(request.getShard());
        onCall.run();
        boolean serving = !notServing.contains(request.getShard().getShard());
        if (!frozen && !fails(request.getCollectionId(), serving, "still loading", reply)) {
            reply.onNext(
                    ReadResponse.newBuilder().setPosition(position).setCount(1).build());
            reply.onCompleted();
        }
    }

    private boolean fails(String collectionId, boolean able, String refusal, StreamObserver<?> reply) {
        if (down) {
            reply.onError(Status.UNAVAILABLE.asRuntimeException());
        } else if (!nextFailures.isEmpty()) {
            reply.onError(nextFailures.remove());
        } else if (!able || !collectionId.equals(cluster.collection().getId())) {
            reply.onError(ErrorCode.SHARD_UNAVAILABLE.because(refusal));
        } else {
            return false;
        }
        return true;
    }

    @Override
    public StreamObserver<SearchRequest> search(StreamObserver<SearchResponse> replies) {
        return new StreamObserver<>() {
            @Override
            public void onNext(SearchRequest request) {
                if (request.hasStart()) {
                    search(request.getStart().getShardsList(), replies);
                }
            }

            @Override
            public void onError(Throwable cancelled) {}

            @Override
            public void onCompleted() {
                replies.onCompleted();
            }
        };
    }

    private void search(List<ShardAt> shards, StreamObserver<SearchResponse> replies) {
        if (down) {
            replies.onError(Status.UNAVAILABLE.asRuntimeException());
            return;
        }
        SearchSummary.Builder summary = SearchSummary.newBuilder();
        shards.stream().map(ShardAt::getShard).filter(notServing::contains).forEach(summary::addMissingShards);
        for (ShardAt shard : summary.getMissingShardsCount() == 0 ? shards : List.<ShardAt>of()) {
            summary.putPositions(shard.getShard(), position);
            for (Hit hit : hits.getOrDefault(shard.getShard(), List.of())) {
                replies.onNext(SearchResponse.newBuilder().addHits(hit).build());
                if (!nextFailures.isEmpty()) {
                    replies.onError(nextFailures.remove());
                    return;
                }
            }
        }
        replies.onNext(SearchResponse.newBuilder().setSummary(summary).build());
    }
}
