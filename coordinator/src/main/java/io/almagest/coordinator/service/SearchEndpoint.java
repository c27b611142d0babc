package io.almagest.coordinator.service;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.RpcExecutor;
import io.almagest.coordinator.objects.ObjectReader;
import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.Router;
import io.almagest.coordinator.search.DistributedSearcher;
import io.almagest.coordinator.search.HitDeduplicator;
import io.almagest.coordinator.search.PreparedQuery;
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
    private final RpcExecutor executor;

    public SearchEndpoint(Router router, RpcExecutor executor) {
        this.router = router;
        this.executor = executor;
    }

    @Override
    public void knn(KnnRequest request, StreamObserver<KnnResponse> reply) {
        executor.unary(reply, () -> {
            SearchSpec spec = SearchSpec.of(request);
            ReadConsistency consistency = new ReadConsistency(request.getConsistency(), request.getAfter());
            Value query = resolveQuery(request.getQuery(), request.getQueryId(), request.getCollection(), consistency);
            return router.read(
                    request.getCollection(),
                    consistency,
                    request.getAllowPartial(),
                    context -> DistributedSearcher.knn(prepare(context, query, "query", spec)));
        });
    }

    @Override
    public void knnBatch(KnnBatchRequest request, StreamObserver<KnnBatchResponse> reply) {
        executor.unary(reply, () -> {
            SearchSpec spec = SearchSpec.of(request);
            Limits.check("the number of queries", request.getQueriesCount(), 0, Limits.QUERIES_PER_BATCH);
            return router.read(
                    request.getCollection(),
                    new ReadConsistency(request.getConsistency(), request.getAfter()),
                    request.getAllowPartial(),
                    context -> {
                        List<PreparedQuery> queries = IntStream.range(0, request.getQueriesCount())
                                .mapToObj(i -> prepare(context, request.getQueries(i), "queries[" + i + "]", spec))
                                .toList();
                        return DistributedSearcher.knnBatch(
                                queries, spec.nearest().k());
                    });
        });
    }

    @Override
    public void range(RangeRequest request, StreamObserver<RangeResponse> replies) {
        executor.streaming(replies, out -> {
            SearchSpec spec = SearchSpec.of(request);
            ReadConsistency consistency = new ReadConsistency(request.getConsistency(), request.getAfter());
            Value query = resolveQuery(request.getQuery(), request.getQueryId(), request.getCollection(), consistency);
            try (HitDeduplicator deduplicator = new HitDeduplicator()) {
                router.read(request.getCollection(), consistency, request.getAllowPartial(), context -> {
                    DistributedSearcher.range(prepare(context, query, "query", spec), deduplicator, out::send);
                    return deduplicator;
                });
            }
        });
    }

    /**
     * Returns the given query, or the value of the stored object {@code id}. That lookup is never partial, even if the
     * search is.
     */
    private Value resolveQuery(Value query, String id, String collection, ReadConsistency consistency) {
        if (id.isEmpty()) {
            return query;
        }
        if (query.getKindCase() != Value.KindCase.KIND_NOT_SET) {
            throw new InvalidInputException("the request has both a query and a query_id; give one");
        }
        return router
                .read(collection, consistency, false, context -> ObjectReader.get(context, List.of(id)))
                .getObjectsList()
                .stream()
                .findAny()
                .orElseThrow(() ->
                        ErrorCode.NO_SUCH_OBJECT.because("'" + collection + "' has no object " + Quoting.quote(id)))
                .getValue();
    }

    private static PreparedQuery prepare(ReadContext context, Value query, String field, SearchSpec spec) {
        spec.pruning().checkExactIn(context.route().space());
        try {
            return new PreparedQuery(context, query, spec);
        } catch (InvalidInputException invalid) {
            throw ErrorCode.invalidField(field, invalid.at(field));
        }
    }
}
