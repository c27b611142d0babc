package io.almagest.coordinator.search;

import static com.google.common.base.Preconditions.checkState;

import io.almagest.coordinator.admission.ReplyBudget;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.TopKCollector;
import io.almagest.model.search.WireResults;
import io.almagest.node.v1.Ids;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.SearchStats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Merges the nodes' candidates into each query's k nearest, and then fetches the payloads of those that came without, from the
 * snapshots that were searched.
 */
final class NearestGather extends ScatterGather {
    private final NearestSearch search;
    private final TopKCollector[] nearest;
    private final SearchStats.Builder[] stats;
    private final RadiusExchange radii;
    private final Map<String, Hit> payloads = new HashMap<>();
    private long payloadBytes;

    /** The final reports still to come: one from each node for each query. */
    private int awaitedReports;

    private int awaitedFetches;
    private @Nullable ReplyBudget fetchBudget;

    NearestGather(NearestSearch search, SubBatch subBatch) {
        super(search, subBatch);
        this.search = search;
        this.nearest = new TopKCollector[subBatch.size()];
        this.stats = new SearchStats.Builder[subBatch.size()];
        Arrays.setAll(nearest, query -> new TopKCollector(subBatch.start().getK()));
        Arrays.setAll(stats, subBatch::initialStats);
        this.radii = new RadiusExchange(subBatch, nodes, query -> nearest[query].radius());
        this.awaitedReports = subBatch.size() * nodes.size();
    }

    @Override
    SearchStart.Builder start() {
        return super.start().setSharesRadius(nodes.size() > 1).setDistanceLimit(radii.firstDistanceLimit());
    }

    @Override
    void gather(NodeCall from, SearchReply reply) {
        from.consumed(reply);
        for (Hit hit : reply.getPayloadsList()) {
            payloads.put(hit.getId(), fetchBudget == null ? hit : fetchBudget.charge(hit));
            payloadBytes += hit.getSerializedSize();
        }
        if (fetchBudget != null) {
            if (reply.getLast() && --awaitedFetches == 0) {
                search.onGathered(this);
            }
            return;
        }
        reply.getReportsList().forEach(report -> merge(from, report));
        if (awaitedReports > 0) {
            radii.exchange(from, reply.getReportsList());
        } else if (!subBatch.start().getIncludePayload() || !fetchPayloads()) {
            search.onGathered(this);
        }
    }

    private void merge(NodeCall from, QueryReport report) {
        TopKCollector collector = nearest[report.getQuery()];
        for (Hit hit : report.getHitsList()) {
            collector.offer(hit.getId(), hit.getDistance());
        }
        if (report.hasStats()) {
            from.addStats(stats[report.getQuery()], report);
            awaitedReports--;
        }
    }

    /** Sends each node that has not ended a fetch, since even an empty one releases its snapshot. False if all have ended. */
    private boolean fetchPayloads() {
        Map<Integer, List<String>> wanted = Arrays.stream(nearest)
                .flatMap(collector -> collector.hits().stream())
                .map(Neighbour::id)
                .filter(id -> !payloads.containsKey(id))
                .distinct()
                .collect(Collectors.groupingBy(subBatch.read().route()::shardOf));
        for (NodeCall node : nodes) {
            Ids.Builder ids = Ids.newBuilder();
            node.assignment.shards().forEach(shard -> ids.addAllIds(wanted.getOrDefault(shard.getShard(), List.of())));
            if (node.hasEnded()) {
                checkState(ids.getIdsCount() == 0, "a node has ended a search without all its payloads");
            } else {
                node.send(SearchStep.newBuilder().setFetch(ids));
                awaitedFetches++;
            }
        }
        fetchBudget = search.budget.copy();
        return awaitedFetches > 0;
    }

    @Override
    void gatherNothing() {
        search.onGathered(this);
    }

    long payloadBytes() {
        return payloadBytes;
    }

    /** The responses, charged to the request's budget. Any one thread may call it, once all has been gathered. */
    List<KnnResponse> answers() {
        List<KnnResponse> answers = new ArrayList<>(subBatch.size());
        for (int query = 0; query < subBatch.size(); query++) {
            KnnResponse.Builder answer = KnnResponse.newBuilder()
                    .setExact(subBatch.isExact())
                    .setStale(subBatch.read().isStale())
                    .addAllMissingShards(subBatch.read().missingShards())
                    .setStats(stats[query]);
            for (Neighbour found : nearest[query].hits()) {
                Hit payload = payloads.get(found.id());
                answer.addHits(
                        payload == null
                                ? WireResults.hit(found)
                                : payload.toBuilder().setDistance(found.distance()));
            }
            answers.add(search.budget.charge(answer.build()));
        }
        return answers;
    }
}
