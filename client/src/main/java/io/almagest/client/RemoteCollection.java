package io.almagest.client;

import io.almagest.v1.Collection;
import io.almagest.v1.CollectionServiceDeleteRequest;
import io.almagest.v1.CollectionServiceGetRequest;
import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.CountRequest;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.GetRequest;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.ReindexRequest;
import io.almagest.v1.ScanRequest;
import io.almagest.v1.ScanResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.UpsertResponse;
import io.almagest.v1.Value;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.MethodDescriptor;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One collection of a cluster. Immutable, and safe for any thread. */
public final class RemoteCollection {
    private final Channel channel;
    private final String name;

    RemoteCollection(Channel channel, String name) {
        this.channel = channel;
        this.name = name;
    }

    /** This collection with a deadline on each call, which the cluster passes on to its nodes. */
    public RemoteCollection withTimeout(Duration timeout) {
        ClientInterceptor deadline = new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                return next.newCall(method, options.withDeadlineAfter(timeout));
            }
        };
        return new RemoteCollection(ClientInterceptors.intercept(channel, deadline), name);
    }

    public Collection describe() {
        return CollectionServiceGrpc.newBlockingStub(channel)
                .get(CollectionServiceGetRequest.newBuilder().setName(name).build())
                .getCollection();
    }

    /** A request that would create an empty collection like this one. */
    public CreateRequest settings() {
        return CollectionServiceGrpc.newBlockingStub(channel)
                .get(CollectionServiceGetRequest.newBuilder()
                        .setName(name)
                        .setIncludeSettings(true)
                        .build())
                .getSettings();
    }

    /** Stores objects in one request, and returns once they are on disk. For many, use a {@link #bulkWriter}. */
    public void upsert(List<DataObject> objects) {
        BulkWriter.await(send(objects));
    }

    public BulkWriter bulkWriter() {
        return new BulkWriter(this::send);
    }

    private Future<UpsertResponse> send(List<DataObject> objects) {
        return ObjectServiceGrpc.newFutureStub(channel)
                .upsert(UpsertRequest.newBuilder()
                        .setCollection(name)
                        .addAllObjects(objects)
                        .setRequestId(UUID.randomUUID().toString())
                        .build());
    }

    /** Returns how many of the ids existed. */
    public long delete(List<String> ids) {
        return ObjectServiceGrpc.newBlockingStub(channel)
                .delete(DeleteRequest.newBuilder()
                        .setCollection(name)
                        .addAllIds(ids)
                        .setRequestId(UUID.randomUUID().toString())
                        .build())
                .getDeleted();
    }

    /** Returns the objects that exist, in the order of their ids. */
    public List<DataObject> get(List<String> ids) {
        return ObjectServiceGrpc.newBlockingStub(channel)
                .get(GetRequest.newBuilder().setCollection(name).addAllIds(ids).build())
                .getObjectsList();
    }

    public long count() {
        return ObjectServiceGrpc.newBlockingStub(channel)
                .count(CountRequest.newBuilder().setCollection(name).build())
                .getCount();
    }

    /** Every object, fetched a page at a time as the stream is consumed. */
    public Stream<DataObject> scan() {
        return Stream.iterate(
                        page(""),
                        page -> page.getObjectsCount() > 0
                                || !page.getNextPageToken().isEmpty(),
                        page -> page.getNextPageToken().isEmpty()
                                ? ScanResponse.getDefaultInstance()
                                : page(page.getNextPageToken()))
                .flatMap(page -> page.getObjectsList().stream());
    }

    /** A uniform sample of about this many objects, at most 10,000, without their payloads. */
    public List<DataObject> sample(int size) {
        return ObjectServiceGrpc.newBlockingStub(channel)
                .scan(ScanRequest.newBuilder()
                        .setCollection(name)
                        .setPageSize(size)
                        .setSample(true)
                        .build())
                .getObjectsList();
    }

    private ScanResponse page(String token) {
        return ObjectServiceGrpc.newBlockingStub(channel)
                .scan(ScanRequest.newBuilder()
                        .setCollection(name)
                        .setPageToken(token)
                        .build());
    }

    /** The k nearest objects, with their payloads. */
    public KnnResponse knn(Value query, int k) {
        return knn(KnnRequest.newBuilder()
                .setQuery(query)
                .setK(k)
                .setIncludePayload(true)
                .build());
    }

    /** Runs a request against this collection, whichever it names. */
    public KnnResponse knn(KnnRequest request) {
        return SearchServiceGrpc.newBlockingStub(channel)
                .knn(request.toBuilder().setCollection(name).build());
    }

    /** Runs a request against this collection, whichever it names. */
    public List<KnnResponse> knnBatch(KnnBatchRequest request) {
        return SearchServiceGrpc.newBlockingStub(channel)
                .knnBatch(request.toBuilder().setCollection(name).build())
                .getResultsList();
    }

    /** Every object within the radius, with its payload, in any order. */
    public List<Hit> range(Value query, double radius) {
        List<Hit> hits = new ArrayList<>();
        range(
                RangeRequest.newBuilder()
                        .setQuery(query)
                        .setRadius(radius)
                        .setIncludePayload(true)
                        .build(),
                hits::add);
        return hits;
    }

    /**
     * Streams hits to {@code receiver} at its own pace, and stops the search if it throws. If the request asks only for ids, their distances are NaN.
     *
     * @return the last message, which has the statistics and says whether the answer is exact
     */
    public RangeResponse range(RangeRequest request, Consumer<Hit> receiver) {
        try (Context.CancellableContext call = Context.current().withCancellation()) {
            Context previous = call.attach();
            Iterator<RangeResponse> replies;
            try {
                replies = SearchServiceGrpc.newBlockingStub(channel)
                        .range(request.toBuilder().setCollection(name).build());
            } finally {
                call.detach(previous);
            }
            RangeResponse reply = RangeResponse.getDefaultInstance();
            while (replies.hasNext()) {
                reply = replies.next();
                reply.getHitsList().forEach(receiver);
                reply.getIdsList()
                        .forEach(id -> receiver.accept(Hit.newBuilder()
                                .setId(id)
                                .setDistance(Double.NaN)
                                .build()));
            }
            return reply;
        }
    }

    /** Picks new pivots, and returns when every object is indexed under them. */
    public Collection reindex() {
        return reindex(false);
    }

    /** Returns when every object is indexed, under new pivots only if the collection has grown much. */
    public Collection awaitIndexed() {
        return reindex(true);
    }

    private Collection reindex(boolean keepRecentPivots) {
        return CollectionServiceGrpc.newBlockingStub(channel)
                .reindex(ReindexRequest.newBuilder()
                        .setName(name)
                        .setKeepRecentPivots(keepRecentPivots)
                        .build())
                .getCollection();
    }

    /** Deletes the collection and its objects for good. */
    public void drop() {
        var unused = CollectionServiceGrpc.newBlockingStub(channel)
                .delete(CollectionServiceDeleteRequest.newBuilder()
                        .setName(name)
                        .build());
    }
}
