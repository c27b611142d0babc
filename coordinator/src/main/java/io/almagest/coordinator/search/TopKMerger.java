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

/** The k nearest to one query, merged from the nodes' candidates. */
final class TopKMerger {
    final TopKCollector nearest;
    final SearchStats.Builder stats = SearchStats.newBuilder();

    TopKMerger(int k) {
        this.nearest = new TopKCollector(k);
    }

    void merge(List<Hit> candidates) {
        candidates.forEach(candidate -> nearest.offer(candidate.getId(), candidate.getDistance()));
    }

    /** Completes the answers of one scatter, fetching their payloads if those are wanted. */
    static List<KnnResponse> finish(
            List<TopKMerger> answers, ScatterGather scatter, PreparedQuery asked, ReplyBudget budget) {
        boolean withPayloads = asked.spec.includePayload();
        List<List<Neighbour>> hits =
                answers.stream().map(answer -> answer.nearest.hits()).toList();
        Map<String, Hit> fetched = new HashMap<>();
        if (withPayloads) {
            scatter.fetch(hits.stream()
                    .flatMap(List::stream)
                    .map(Neighbour::id)
                    .distinct()
                    .toList());
            ReplyBudget gathered = budget.copy();
            scatter.gather(
                    (node, reply) -> reply.getHitsList().forEach(hit -> fetched.put(hit.getId(), gathered.spend(hit))));
        }
        List<KnnResponse> responses = new ArrayList<>();
        for (int i = 0; i < answers.size(); i++) {
            KnnResponse.Builder response = KnnResponse.newBuilder()
                    .setExact(asked.isExact())
                    .setStale(asked.reading.isStale())
                    .addAllMissingShards(asked.reading.missingShards())
                    .setStats(answers.get(i).stats);
            for (Neighbour hit : hits.get(i)) {
                response.addHits(fetched.getOrDefault(hit.id(), Hit.getDefaultInstance()).toBuilder()
                        .setId(hit.id())
                        .setDistance(hit.distance()));
            }

            responses.add(budget.spend(response.build()));
        }
        return responses;
    }
}
