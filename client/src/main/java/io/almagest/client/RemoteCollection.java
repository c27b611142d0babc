package io.almagest.client;

import static io.almagest.client.CoordinatorPool.RetryPolicy.IF_UNSENT;
import static io.almagest.client.CoordinatorPool.RetryPolicy.READ;
import static io.almagest.client.CoordinatorPool.RetryPolicy.WRITE;

import com.google.common.util.concurrent.Futures;
import io.almagest.v1.Collection;
import io.almagest.v1.CollectionServiceDeleteRequest;
import io.almagest.v1.CollectionServiceGetRequest;
import io.almagest.v1.CollectionServiceGetResponse;
import io.almagest.v1.CollectionServiceGrpc;
import io.almagest.v1.Consistency;
import io.almagest.v1.CountRequest;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import io.almagest.v1.DeleteRequest;
import io.almagest.v1.DeleteResponse;
import io.almagest.v1.Filter;
import io.almagest.v1.GetRequest;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.ListFieldsRequest;
import io.almagest.v1.ListFieldsResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeBatchResponse;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.ReindexRequest;
import io.almagest.v1.ScanRequest;
import io.almagest.v1.ScanResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.UpdateRequest;
import io.almagest.v1.UpsertRequest;
import io.almagest.v1.Value;
import io.almagest.v1.WriteToken;
import io.grpc.Channel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One collection of a cluster. Its reads see this client's writes, through any coordinator. Safe for any thread. */
public final class RemoteCollection {
    private final CoordinatorPool coordinators;
    private final WriteTokens tokens;
    private final String name;
    private final @Nullable Duration timeout;
    private final Consistency consistency;

    RemoteCollection(
            CoordinatorPool coordinators,
            WriteTokens tokens,
            String name,
            @Nullable Duration timeout,
            Consistency consistency) {
        this.coordinators = coordinators;
        this.tokens = tokens;
        this.name = name;
        this.timeout = timeout;
        this.consistency = consistency;
    }

    /** This collection with a deadline on each call, its retries included, which the cluster passes on to its nodes. */
    public RemoteCollection withTimeout(Duration limit) {
        return new RemoteCollection(coordinators, tokens, name, limit, consistency);
    }

    /** This collection with another consistency for reads, unless a request names its own. */
    public RemoteCollection withConsistency(Consistency level) {
        return new RemoteCollection(coordinators, tokens, name, timeout, level);
    }

    /**
     * A token that covers all this client's writes to the collection. Another client puts it in a request to read them.
     */
    public WriteToken token() {
        return tokens.of(name);
    }

    public Collection describe() {
        return get(false).getCollection();
    }

    /** A request that would create an empty collection like this one. */
    public CreateRequest settings() {
        return get(true).getSettings();
    }

    private CollectionServiceGetResponse get(boolean settings) {
        CollectionServiceGetRequest request = CollectionServiceGetRequest.newBuilder()
                .setName(name)
                .setIncludeSettings(settings)
                .build();
        return read(channel -> CollectionServiceGrpc.newBlockingStub(channel).get(request));
    }

    /** Stores objects in one request, and returns once they are on disk. For many, use a {@link #bulkWriter}. */
    public void upsert(List<DataObject> objects) {
        send(objects).get();
    }

    public BulkWriter bulkWriter() {
        return new BulkWriter(this::send);
    }

    private PendingCall<?> send(List<DataObject> objects) {
        UpsertRequest request = UpsertRequest.newBuilder()
                .setCollection(name)
                .addAllObjects(objects)
                .setRequestId(UUID.randomUUID().toString())
                .build();
        return coordinators.begin(
                WRITE,
                timeout,
                channel -> Futures.transform(
                        ObjectServiceGrpc.newFutureStub(channel).upsert(request),
                        reply -> {
                            tokens.add(name, reply.getToken());
                            return reply;
                        },
                        Runnable::run));
    }

    /** Returns how many of the ids existed. */
    public long delete(List<String> ids) {
        return delete(DeleteRequest.newBuilder().addAllIds(ids));
    }

    /** Deletes every object that matches the filter, and returns how many there were. */
    public long delete(Filter filter) {
        return delete(DeleteRequest.newBuilder().setFilter(filter));
    }

    private long delete(DeleteRequest.Builder selection) {
        DeleteRequest request = selection
                .setCollection(name)
                .setRequestId(UUID.randomUUID().toString())
                .build();

        DeleteResponse reply = coordinators.call(
                WRITE,
                timeout,
                channel -> ObjectServiceGrpc.newBlockingStub(channel).delete(request));
        tokens.add(name, reply.getToken());
        return reply.getDeleted();
    }

    /** Returns the objects that exist, in the order asked for. */
    public List<DataObject> get(List<String> ids) {
        GetRequest request = GetRequest.newBuilder()
                .setCollection(name)
                .addAllIds(ids)
                .setConsistency(consistency)
                .setAfter(tokenFor(consistency))
                .build();
        return read(channel -> ObjectServiceGrpc.newBlockingStub(channel).get(request))
                .getObjectsList();
    }

    public long count() {
        return count(CountRequest.newBuilder());
    }

    public long count(Filter filter) {
        return count(CountRequest.newBuilder().setFilter(filter));
    }

    private long count(CountRequest.Builder selection) {
        CountRequest request = selection
                .setCollection(name)
                .setConsistency(consistency)
                .setAfter(tokenFor(consistency))
                .build();
        return read(channel -> ObjectServiceGrpc.newBlockingStub(channel).count(request))
                .getCount();
    }

    /** The payload fields that at least one object has. The reply says if there are too many to list. */
    public ListFieldsResponse fields() {
        ListFieldsRequest request = ListFieldsRequest.newBuilder()
                .setCollection(name)
                .setConsistency(consistency)
                .setAfter(tokenFor(consistency))
                .build();
        return read(channel -> ObjectServiceGrpc.newBlockingStub(channel).listFields(request));
    }

    /** Every object, fetched a page at a time as the stream is consumed. */
    public Stream<DataObject> scan() {
        return pages(ScanRequest.getDefaultInstance());
    }

    /** Every object that matches the filter, fetched a page at a time as the stream is consumed. */
    public Stream<DataObject> scan(Filter filter) {
        return pages(ScanRequest.newBuilder().setFilter(filter).build());
    }

    private Stream<DataObject> pages(ScanRequest first) {
        return Stream.iterate(
                        page(first.toBuilder()),
                        page -> page.getObjectsCount() > 0
                                || !page.getNextPageToken().isEmpty(),
                        page -> page.getNextPageToken().isEmpty()
                                ? ScanResponse.getDefaultInstance()
                                : page(first.toBuilder().setPageToken(page.getNextPageToken())))
                .flatMap(page -> page.getObjectsList().stream());
    }

    /** A uniform sample of about this many objects, from 1 to 10,000 and at most 24 MiB, without their payloads. */
    public List<DataObject> sample(int size) {
        return page(ScanRequest.newBuilder().setPageSize(size).setSample(true)).getObjectsList();
    }

    private ScanResponse page(ScanRequest.Builder selection) {

        ScanRequest request = selection
                .setCollection(name)
                .setConsistency(consistency)
                .setAfter(tokenFor(consistency))
                .build();
        return read(channel -> ObjectServiceGrpc.newBlockingStub(channel).scan(request));
    }

    /** The k nearest objects, with their payloads. */
    public KnnResponse knn(Value query, int k) {
        return knn(KnnRequest.newBuilder()
                .setQuery(query)
                .setK(k)
                .setIncludePayload(true)
                .build());
    }

    /** The k nearest of the objects that match the filter, with their payloads. */
    public KnnResponse knn(Value query, int k, Filter filter) {
        return knn(KnnRequest.newBuilder()
                .setQuery(query)
                .setK(k)
                .setFilter(filter)
                .setIncludePayload(true)
                .build());
    }

    /** Runs a request against this collection, ignoring the collection that the request names. */
    public KnnResponse knn(KnnRequest request) {
        Consistency level = effectiveConsistency(request.getConsistency(), request.getAfter());
        KnnRequest complete = request.toBuilder()
                .setCollection(name)
                .setConsistency(level)
                .setAfter(WriteTokens.merge(tokenFor(level), request.getAfter()))
                .build();
        return read(channel -> SearchServiceGrpc.newBlockingStub(channel).knn(complete));
    }

    /** Runs a request against this collection, ignoring the collection that the request names. */
    public List<KnnResponse> knnBatch(KnnBatchRequest request) {
        Consistency level = effectiveConsistency(request.getConsistency(), request.getAfter());
        KnnBatchRequest complete = request.toBuilder()
                .setCollection(name)
                .setConsistency(level)
                .setAfter(WriteTokens.merge(tokenFor(level), request.getAfter()))
                .build();
        return read(channel -> SearchServiceGrpc.newBlockingStub(channel).knnBatch(complete))
                .getResultsList();
    }

    /** Every object within the radius, with its payload, in any order. */
    public List<Hit> range(Value query, double radius) {
        RangeRequest request = withDefaults(RangeRequest.newBuilder()
                .setQuery(query)
                .setRadius(radius)
                .setIncludePayload(true)
                .build());
        return read(channel -> {
            List<Hit> hits = new ArrayList<>();
            drain(startRange(channel, request), hits::add);
            return hits;
        });
    }

    /**
     * Streams hits to {@code receiver} at its own pace, and stops the search if it throws. If the request asks only for
     * ids, their distances are NaN. Once a hit has come, the loss of the coordinator fails the call.
     *
     * @return the last message, which has the statistics and says whether the answer is exact
     */
    public RangeResponse range(RangeRequest request, Consumer<Hit> receiver) {
        return drain(read(channel -> startRange(channel, withDefaults(request))), receiver);
    }

    /**
     * Streams the answers to several range queries to {@code receiver} at its own pace, and stops the search if it
     * throws. The parts of different queries are interleaved, but the queries end in their order. Once a part has come,
     * the loss of the coordinator fails the call. The collection that the request names is ignored.
     */
    public void rangeBatch(RangeBatchRequest request, Consumer<RangePart> receiver) {
        Consistency level = effectiveConsistency(request.getConsistency(), request.getAfter());
        RangeBatchRequest complete = request.toBuilder()
                .setCollection(name)
                .setConsistency(level)
                .setAfter(WriteTokens.merge(tokenFor(level), request.getAfter()))
                .build();

        try (ReplyStream<RangeBatchResponse> replies = read(channel -> new ReplyStream<>(
                () -> SearchServiceGrpc.newBlockingStub(channel).rangeBatch(complete)))) {
            replies.forEachRemaining(reply -> reply.getPartsList().forEach(receiver));
        }
    }

    private static ReplyStream<RangeResponse> startRange(Channel channel, RangeRequest request) {
        return new ReplyStream<>(
                () -> SearchServiceGrpc.newBlockingStub(channel).range(request));
    }

    /** Passes every hit to the receiver, closes the stream, and returns its last message, which is the summary. */
    private static RangeResponse drain(ReplyStream<RangeResponse> replies, Consumer<Hit> receiver) {
        try (replies) {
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

    private RangeRequest withDefaults(RangeRequest request) {
        Consistency level = effectiveConsistency(request.getConsistency(), request.getAfter());
        return request.toBuilder()
                .setCollection(name)
                .setConsistency(level)
                .setAfter(WriteTokens.merge(tokenFor(level), request.getAfter()))
                .build();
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
        ReindexRequest request = ReindexRequest.newBuilder()
                .setName(name)
                .setKeepRecentPivots(keepRecentPivots)
                .build();
        return read(channel -> CollectionServiceGrpc.newBlockingStub(channel).reindex(request))
                .getCollection();
    }

    /** Changes how many replicas each shard should have. They are added or removed in the background. */
    public Collection setReplicas(int replicas) {
        return update(UpdateRequest.newBuilder().setReplicas(replicas));
    }

    /**
     * Splits the shards into this many, which must be a multiple of their number. That happens in the background, while reads and
     * writes go on; {@link Collection#getSplittingInto} is 0 once it is done.
     */
    public Collection setShards(int shards) {
        return update(UpdateRequest.newBuilder().setShards(shards));
    }

    /** Changes both counts, or neither if one is refused. The collection that the request names is ignored. */
    public Collection update(UpdateRequest request) {
        return update(request.toBuilder());
    }

    private Collection update(UpdateRequest.Builder change) {
        UpdateRequest request = change.setName(name).build();
        return read(channel -> CollectionServiceGrpc.newBlockingStub(channel).update(request))
                .getCollection();
    }

    /** Deletes the collection and its objects for good. */
    public void drop() {
        CollectionServiceDeleteRequest request =
                CollectionServiceDeleteRequest.newBuilder().setName(name).build();
        coordinators.call(
                IF_UNSENT,
                timeout,
                channel -> CollectionServiceGrpc.newBlockingStub(channel).delete(request));
    }

    private <T> T read(Function<Channel, T> call) {
        return coordinators.call(READ, timeout, call);
    }

    /**
     * A request carries one token. If its own and this client's are for different collections of this name, only the
     * cluster knows which was dropped, so the read is made strong: that sees the writes of either.
     */
    private Consistency effectiveConsistency(Consistency requested, WriteToken after) {
        Consistency level = requested == Consistency.CONSISTENCY_UNSPECIFIED ? consistency : requested;
        return WriteTokens.conflict(tokenFor(level), after) ? Consistency.CONSISTENCY_STRONG : level;
    }

    private WriteToken tokenFor(Consistency level) {
        return level == Consistency.CONSISTENCY_STALE ? WriteToken.getDefaultInstance() : token();
    }
}
