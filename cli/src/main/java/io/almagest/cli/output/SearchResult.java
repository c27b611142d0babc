package io.almagest.cli.output;

import io.almagest.index.search.Neighbour;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.SearchStats;
import java.util.Comparator;
import java.util.List;

/** A kNN or range answer, sorted for printing. It has hits, or else ids, or else only their count. */
public record SearchResult(
        List<Hit> hits,
        List<String> ids,
        long count,
        boolean exact,
        boolean stale,
        SearchStats stats,
        List<Integer> missingShards) {
    public static SearchResult of(KnnResponse reply) {
        return new SearchResult(
                reply.getHitsList(),
                List.of(),
                reply.getHitsCount(),
                reply.getExact(),
                reply.getStale(),
                reply.getStats(),
                reply.getMissingShardsList());
    }

    public static SearchResult of(RangeResponse reply) {
        return new SearchResult(
                reply.getHitsList().stream()
                        .sorted(Comparator.comparingDouble(Hit::getDistance)
                                .thenComparing(Hit::getId, Neighbour::compareIds))
                        .toList(),
                reply.getIdsList().stream().sorted(Neighbour::compareIds).toList(),
                reply.getCount(),
                reply.getExact(),
                reply.getStale(),
                reply.getStats(),
                reply.getMissingShardsList());
    }
}
