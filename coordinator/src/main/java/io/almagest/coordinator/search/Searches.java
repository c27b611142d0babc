package io.almagest.coordinator.search;

import io.almagest.cluster.wire.Queries;
import io.almagest.coordinator.routing.ReplyBudget;
import io.almagest.index.search.NearestHits;
import io.almagest.index.search.Neighbour;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** Answers a question from all the shards of its collection. */
public final class Searches {
    private Searches() {}

    public static KnnResponse nearest(Question question, int k) {
        try (Scatter scatter = new Scatter(question, question.broadcast().setK(k))) {
            NearestHits nearest = new NearestHits(k);
            scatter.gather((node, candidates) -> {
                double before = nearest.radius();
                candidates.forEach(candidate -> nearest.offer(candidate.getId(), candidate.getDistance()));
                if (nearest.radius() < before) {
                    scatter.shareRadius(nearest.radius(), node);
                }
            });
            List<Hit> hits = question.options.includePayload()
                    ? withPayloads(nearest.hits(), scatter)
                    : nearest.hits().stream()
                            .map(hit -> Queries.toWire(hit).build())
                            .toList();
            return KnnResponse.newBuilder()
                    .addAllHits(hits)
                    .setExact(scatter.missingShards().isEmpty())
                    .addAllMissingShards(scatter.missingShards())
                    .setStats(scatter.stats())
                    .build();
        }
    }

    /** A hit whose node is lost before it sends the payload is left out, and its shard counts as missing. */
    private static List<Hit> withPayloads(List<Neighbour> neighbours, Scatter scatter) {
        scatter.fetch(neighbours.stream().map(Neighbour::id).toList());
        ReplyBudget budget = new ReplyBudget("lower k, or leave out the payloads");
        Map<String, Hit> fetched = new HashMap<>();
        scatter.gather((node, hits) -> hits.forEach(hit -> fetched.put(hit.getId(), budget.spend(hit))));
        return neighbours.stream()
                .flatMap(neighbour -> Optional.ofNullable(fetched.get(neighbour.id()))
                        .map(hit -> hit.toBuilder()
                                .setDistance(neighbour.distance())
                                .build())
                        .stream())
                .toList();
    }

    /** Sends the hits as the nodes find them, and then a message that says whether they were all. */
    public static void range(Question question, double radius, Consumer<RangeResponse> out) {
        try (Scatter scatter = new Scatter(question, question.broadcast().setRadius(radius))) {
            scatter.gather((node, hits) -> {
                if (!hits.isEmpty()) {
                    out.accept(RangeResponse.newBuilder().addAllHits(hits).build());
                }
            });
            out.accept(RangeResponse.newBuilder()
                    .setExact(scatter.missingShards().isEmpty())
                    .addAllMissingShards(scatter.missingShards())
                    .setStats(scatter.stats())
                    .build());
        }
    }
}
