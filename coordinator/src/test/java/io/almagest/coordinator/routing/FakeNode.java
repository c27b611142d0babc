package io.almagest.coordinator.routing;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import io.almagest.cluster.catalog.Placements;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.node.v1.DescribeRequest;
import io.almagest.node.v1.DescribeResponse;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.ReadRequest;
import io.almagest.node.v1.ReadResponse;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchRequest;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardServiceGrpc;
import io.almagest.node.v1.WriteRequest;
import io.almagest.node.v1.WriteResponse;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.WriteReceipt;
import io.almagest.v1.Hit;
import io.almagest.v1.SearchStats;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;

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

    /** The shard count that its replicas' last split left. Reads and writes under another are refused. */
    public int splitEpoch;

    /** Every call fails as it does on a refused connection. */
    public boolean down;

    /** Polls time out, and reads get no reply. */
    public boolean frozen;

    /** Searches get no response but what the test gives to {@link #respond}. */
    public volatile boolean holdsSearches;

    public final List<StreamObserver<SearchResponse>> searchStreams = new CopyOnWriteArrayList<>();
    public final BlockingQueue<SearchStep> searchSteps = new LinkedBlockingQueue<>();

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
                            .setSplitEpoch(splitEpoch)
                            .setMisrouted(!request.getCommand().getWriteId().isEmpty()
                                    && request.getCommand().getSplitEpoch() != splitEpoch)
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
        boolean serving = !notServing.contains(request.getShard().getShard())
                && request.getShard().getSplitEpoch() == splitEpoch;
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
        searchStreams.add(replies);
        return new StreamObserver<>() {
            @Override
            public void onNext(SearchRequest batch) {
                for (SearchStep request : batch.getStepsList()) {
                    // Decided first, since a test that has seen the step may change it for the next search.
                    boolean answers = request.hasStart() && !holdsSearches;
                    searchSteps.add(request);
                    if (answers && !answer(request, replies)) {
                        return;
                    }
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

    /** Gives every query the same hits. Returns false if it has failed the stream. */
    private boolean answer(SearchStep request, StreamObserver<SearchResponse> replies) {
        if (down) {
            replies.onError(Status.UNAVAILABLE.asRuntimeException());
            return false;
        }
        List<Integer> shards = Lists.transform(request.getStart().getShardsList(), ShardAt::getShard);
        SearchReply.Builder last = SearchReply.newBuilder().setLast(true);
        shards.stream().filter(notServing::contains).forEach(last::addMissingShards);
        if (last.getMissingShardsCount() == 0) {
            send(
                    request,
                    SearchReply.newBuilder().addAllPositions(Collections.nCopies(shards.size(), position)),
                    replies);
            List<Hit> found = shards.stream()
                    .flatMap(shard -> hits.getOrDefault(shard, List.of()).stream())
                    .toList();
            for (int query = 0; query < request.getStart().getQueriesCount(); query++) {
                for (Hit hit : found) {
                    send(
                            request,
                            SearchReply.newBuilder()
                                    .addReports(QueryReport.newBuilder()
                                            .setQuery(query)
                                            .addHits(hit)),
                            replies);
                    if (!nextFailures.isEmpty()) {
                        replies.onError(nextFailures.remove());
                        return false;
                    }
                }
                last.addReportsBuilder()
                        .setQuery(query)
                        .setCount(found.size())
                        .setStats(SearchStats.getDefaultInstance());
            }
        }
        send(request, last, replies);
        return true;
    }

    private static void send(SearchStep start, SearchReply.Builder response, StreamObserver<SearchResponse> replies) {
        replies.onNext(SearchResponse.newBuilder()
                .addReplies(response.setSearchId(start.getSearchId()))
                .build());
    }

    /** Sends a response of a held search, on the newest stream. */
    public void respond(SearchStep start, SearchReply.Builder response) {
        send(start, response, Iterables.getLast(searchStreams));
    }

    /** Waits for the next step of a search to arrive. */
    public SearchStep nextStep() {
        return Threads.take(searchSteps);
    }
}
