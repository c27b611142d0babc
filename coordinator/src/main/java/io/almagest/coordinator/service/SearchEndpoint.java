package io.almagest.coordinator.service;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.search.DistributedSearcher;
import io.almagest.coordinator.search.PreparedQuery;
import io.almagest.coordinator.search.SentHits;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnBatchResponse;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.KnnResponse;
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
            SearchSpec spec = SearchSpec.of(request);
            ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
            Value query = givenOrStored(request.getQuery(), request.getQueryId(), request.getCollection(), freshness);
            return router.read(
                    request.getCollection(),
                    freshness,
                    request.getAllowPartial(),
                    reading -> DistributedSearcher.nearest(question(reading, query, "query", spec)));
        });
    }

    @Override
    public void knnBatch(KnnBatchRequest request, StreamObserver<KnnBatchResponse> reply) {
        calls.unary(reply, () -> {
            SearchSpec spec = SearchSpec.of(request);
            Limits.check("the number of queries", request.getQueriesCount(), 0, Limits.QUERIES_PER_BATCH);
            return router.read(
                    request.getCollection(),
                    new ReadConsistency(request.getConsistency(), request.getAfter()),
                    request.getAllowPartial(),
                    reading -> {
                        List<PreparedQuery> questions = IntStream.range(0, request.getQueriesCount())
                                .mapToObj(i -> question(reading, request.getQueries(i), "queries[" + i + "]", spec))
                                .toList();
                        return DistributedSearcher.nearest(
                                questions, spec.nearest().k());
                    });
        });
    }

    @Override
    public void range(RangeRequest request, StreamObserver<RangeResponse> replies) {
        calls.streaming(replies, out -> {
            SearchSpec spec = SearchSpec.of(request);
            ReadConsistency freshness = new ReadConsistency(request.getConsistency(), request.getAfter());
            Value query = givenOrStored(request.getQuery(), request.getQueryId(), request.getCollection(), freshness);
            try (SentHits sent = new SentHits()) {
                router.read(request.getCollection(), freshness, request.getAllowPartial(), reading -> {
                    DistributedSearcher.range(question(reading, query, "query", spec), sent, out::send);
                    return sent;
                });
            }
        });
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
                .orElseThrow(() ->
                        ErrorCode.NO_SUCH_OBJECT.because("'" + collection + "' has no object " + Quoting.quote(id)))
                .getValue();
    }

    private static PreparedQuery question(ReadContext reading, Value query, String field, SearchSpec spec) {
        spec.pruning().checkExactIn(reading.route().space());
        try {
            return new PreparedQuery(reading, query, spec);
        } catch (InvalidInputException fault) {
            throw ErrorCode.invalidField(field, fault.at(field));
        }
    }
}
