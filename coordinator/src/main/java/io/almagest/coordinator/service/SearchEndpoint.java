package io.almagest.coordinator.service;

import io.almagest.cluster.server.RpcExecutor;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.wire.Limits;
import io.almagest.cluster.wire.Queries;
import io.almagest.cluster.wire.Quoting;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.search.PreparedQuery;
import io.almagest.coordinator.search.DistributedSearcher;
import io.almagest.coordinator.search.SentHits;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnBatchResponse;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchServiceGrpc;
import io.almagest.v1.Value;
import io.grpc.stub.StreamObserver;
import java.util.List;
import java.util.stream.IntStream;

/** Serves {@code almagest.v1.SearchService}. */
public final class SearchEndpoint extends SearchServiceGrpc.SearchServiceImplBase {
    private final Router router;
    private final RpcExecutor calls;

    public SearchEndpoint(Router router, RpcExecutor calls) {
        this.router = router;
        this.calls = calls;
    }

    @Override
    public void knn(KnnRequest request, StreamObserver<KnnResponse> reply) {
        calls.unary(reply, () -> {
            int k = Queries.checkK(request.getK());
            PreparedQuery.Options options = new PreparedQuery.Options(
                    request.getBound(),
                    request.getPairs(),
                    request.getIncludePayload(),
                    request.getRecall(),
                    request.getExplain(),
                    Queries.checkFilter(request.hasFilter(), request.getFilter()),
                    maxDistance(request.hasMaxDistance(), request.getMaxDistance()));
            ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
            Value query = givenOrStored(request.getQuery(), request.getQueryId(), request.getCollection(), freshness);
            return router.read(
                    request.getCollection(),
                    freshness,
                    request.getAllowPartial(),
                    reading -> DistributedSearcher.nearest(question(reading, query, "query", options), k));
        });
    }

    @Override
    public void knnBatch(KnnBatchRequest request, StreamObserver<KnnBatchResponse> reply) {
        calls.unary(reply, () -> {
            int k = Queries.checkK(request.getK());
            Limits.check("the number of queries", request.getQueriesCount(), 0, Limits.QUERIES_PER_BATCH);
            PreparedQuery.Options options = new PreparedQuery.Options(
                    request.getBound(),
                    request.getPairs(),
                    request.getIncludePayload(),
                    request.getRecall(),
                    request.getExplain(),
                    Queries.checkFilter(request.hasFilter(), request.getFilter()),
                    maxDistance(request.hasMaxDistance(), request.getMaxDistance()));
            return router.read(
                    request.getCollection(),
                    new ReadConsistency(request.getConsistency(), request.getAfter()),
                    request.getAllowPartial(),
                    reading -> {
                        List<PreparedQuery> questions = IntStream.range(0, request.getQueriesCount())
                                .mapToObj(i -> question(reading, request.getQueries(i), "queries[" + i + "]", options))
                                .toList();
                        return DistributedSearcher.nearest(questions, k);
                    });
        });
    }

    @Override
    public void range(RangeRequest request, StreamObserver<RangeResponse> replies) {
        calls.streaming(replies, out -> {
            double radius = Queries.checkRadius(request.getRadius());
            if (request.getOutput() == RangeOutput.UNRECOGNIZED
                    || (request.getOutputValue() != 0 && request.getIncludePayload())) {
                throw new InvalidInputException(
                        "the output must be hits, ids or a count, and only hits can have payloads");
            }
            PreparedQuery.Options options = new PreparedQuery.Options(
                    request.getBound(),
                    request.getPairs(),
                    request.getIncludePayload(),
                    request.getRecall(),
                    request.getExplain(),
                    Queries.checkFilter(request.hasFilter(), request.getFilter()),
                    radius);
            ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
            Value query = givenOrStored(request.getQuery(), request.getQueryId(), request.getCollection(), freshness);
            try (SentHits sent = new SentHits()) {
                router.read(request.getCollection(), freshness, request.getAllowPartial(), reading -> {
                    DistributedSearcher.range(
                            question(reading, query, "query", options), radius, request.getOutput(), sent, out::send);
                    return sent;
                });
            }
        });
    }

    private static double maxDistance(boolean present, double given) {
        return present ? Queries.checkRadius(given) : Double.POSITIVE_INFINITY;
    }

    /** Even a partial search needs the shard that holds its query. */
    private Value givenOrStored(Value query, String id, String collection, ReadConsistency freshness) {
        if (id.isEmpty()) {
            return query;
        }
        if (query.getKindCase() != Value.KindCase.KIND_NOT_SET) {
            throw new InvalidInputException("the request has both a query and a query_id; give one");
        }
        return router
                .read(collection, freshness, false, reading -> ObjectReader.get(reading, List.of(id)))
                .getObjectsList()
                .stream()
                .findAny()
                .orElseThrow(
                        () -> ErrorCode.NO_SUCH_OBJECT.because("'" + collection + "' has no object " + Quoting.quote(id)))
                .getValue();
    }

    private static PreparedQuery question(ReadContext reading, Value query, String field, PreparedQuery.Options options) {
        Queries.filtering(
                options.bound(),
                options.pairs(),
                options.recall(),
                reading.route().space());
        try {
            return new PreparedQuery(reading, query, options);
        } catch (InvalidInputException fault) {
            throw ErrorCode.invalidField(field, fault.at(field));
        }
    }
}
