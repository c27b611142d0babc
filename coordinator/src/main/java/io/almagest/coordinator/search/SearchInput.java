package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ReadConsistency;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnRequest;
import io.almagest.v1.RangeBatchRequest;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.Value;
import java.util.List;

/**
 * Any of the four search requests, checked as far as it can be without its collection.
 *
 * @param queryId if not empty, the stored object whose value is the only query
 * @param isBatch whether errors name a query by its position
 */
record SearchInput(
        String collection,
        ReadConsistency consistency,
        boolean allowPartial,
        SearchSpec spec,
        List<Value> queries,
        String queryId,
        boolean isBatch) {
    SearchInput {
        Limits.check("the number of queries", queries.size(), 0, Limits.QUERIES_PER_BATCH);
        if (!queryId.isEmpty() && queries.get(0).getKindCase() != Value.KindCase.KIND_NOT_SET) {
            throw new InvalidInputException("the request has both a query and a query_id; give one");
        }
    }

    static SearchInput of(KnnRequest request) {
        return new SearchInput(
                request.getCollection(),
                new ReadConsistency(request.getConsistency(), request.getAfter()),
                request.getAllowPartial(),
                SearchSpec.of(request),
                List.of(request.getQuery()),
                request.getQueryId(),
                false);
    }

    static SearchInput of(KnnBatchRequest request) {
        return new SearchInput(
                request.getCollection(),
                new ReadConsistency(request.getConsistency(), request.getAfter()),
                request.getAllowPartial(),
                SearchSpec.of(request),
                request.getQueriesList(),
                "",
                true);
    }

    static SearchInput of(RangeRequest request) {
        return new SearchInput(
                request.getCollection(),
                new ReadConsistency(request.getConsistency(), request.getAfter()),
                request.getAllowPartial(),
                SearchSpec.of(request),
                List.of(request.getQuery()),
                request.getQueryId(),
                false);
    }

    static SearchInput of(RangeBatchRequest request) {
        return new SearchInput(
                request.getCollection(),
                new ReadConsistency(request.getConsistency(), request.getAfter()),
                request.getAllowPartial(),
                SearchSpec.of(request),
                request.getQueriesList(),
                "",
                true);
    }

    /** The request's field that holds a query. */
    String fieldOf(int query) {
        return isBatch ? "queries[" + query + "]" : "query";
    }
}
