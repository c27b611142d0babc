package io.almagest.cli.output;

import io.almagest.index.search.Neighbour;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchStats;
import java.util.Comparator;
import java.util.List;

/** A kNN or range result, sorted for printing. It has hits, or only ids, or only a count. */
public record SearchResult(
        List<Hit> hits,
        List<String> ids,
        long count,
        boolean exact,
        boolean stale,
        SearchStats stats,
        List<Integer> missingShards) {
    public static SearchResult of(KnnResponse response) {
        return new SearchResult(
                response.getHitsList(),
                List.of(),
                response.getHitsCount(),
                response.getExact(),
                response.getStale(),
                response.getStats(),
                response.getMissingShardsList());
    }

    public static SearchResult of(RangeResponse response) {
        return new SearchResult(
                response.getHitsList().stream()
                        .sorted(Comparator.comparingDouble(Hit::getDistance)
                                .thenComparing(Hit::getId, Neighbour::compareIds))
                        .toList(),
                response.getIdsList().stream().sorted(Neighbour::compareIds).toList(),
                response.getCount(),
                response.getExact(),
                response.getStale(),
                response.getStats(),
                response.getMissingShardsList());
    }
}
