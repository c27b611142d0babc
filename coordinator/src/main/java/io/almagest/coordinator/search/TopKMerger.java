package io.almagest.coordinator.search;

import io.almagest.coordinator.admission.ReplyBudget;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.TopKCollector;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.SearchStats;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Merges the nodes' candidates into one query's k nearest. */
final class TopKMerger {
    final TopKCollector topK;
    final SearchStats.Builder stats = SearchStats.newBuilder();

    TopKMerger(int k) {
        this.topK = new TopKCollector(k);
    }

    void merge(List<Hit> candidates) {
        candidates.forEach(candidate -> topK.offer(candidate.getId(), candidate.getDistance()));
    }

    /** Builds the responses to the queries of one scatter, fetching the final hits' payloads if those are wanted. */
    static List<KnnResponse> finish(
            List<TopKMerger> mergers, ScatterGather scatter, PreparedQuery query, ReplyBudget budget) {
        boolean withPayloads = query.spec.includePayload();
        List<List<Neighbour>> hits =
                mergers.stream().map(merger -> merger.topK.hits()).toList();
        Map<String, Hit> fetched = new HashMap<>();
        if (withPayloads) {
            scatter.fetchPayloads(hits.stream()
                    .flatMap(List::stream)
                    .map(Neighbour::id)
                    .distinct()
                    .toList());
            ReplyBudget fetchBudget = budget.copy();
            scatter.gather((node, reply) ->
                    reply.getHitsList().forEach(hit -> fetched.put(hit.getId(), fetchBudget.charge(hit))));
        }
        List<KnnResponse> responses = new ArrayList<>();
        for (int i = 0; i < mergers.size(); i++) {
            KnnResponse.Builder response = KnnResponse.newBuilder()
                    .setExact(query.isExact())
                    .setStale(query.context.isStale())
                    .addAllMissingShards(query.context.missingShards())
                    .setStats(mergers.get(i).stats);
            for (Neighbour hit : hits.get(i)) {
                response.addHits(fetched.getOrDefault(hit.id(), Hit.getDefaultInstance()).toBuilder()
                        .setId(hit.id())
                        .setDistance(hit.distance()));
            }

            responses.add(budget.charge(response.build()));
        }
        return responses;
    }
}
