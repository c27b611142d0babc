package io.almagest.coordinator.search;

import com.google.common.collect.Lists;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.coordinator.admission.ReplyBudget;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.model.Limits;
import io.almagest.model.search.WireResults;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchResponse;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangeResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Runs kNN and range queries over all the shards of a collection, by scatter-gather. */
public final class DistributedSearcher {
    /** A batch goes to the nodes in parts, each limited in its queries and in its hits. */
    private static final int MAX_QUERIES_PER_PART = 256;

    private static final int MAX_HITS_PER_PART = 32_768;

    /** The serialized size of a hit with a short id. */
    private static final int HIT_BYTES = 20;

    private DistributedSearcher() {}

    private static void reserveReplyMemory(long queries, int k) {
        MemoryLimiter.current().reserveReply(Math.min(Limits.MESSAGE_BYTES, queries * k * HIT_BYTES));
    }

    public static KnnResponse knn(PreparedQuery query) {
        int k = query.spec.nearest().k();
        reserveReplyMemory(1, k);
        return knn(query, k, new ReplyBudget("lower k, or leave out the payloads"));
    }

    /**
     * Merges the nodes' candidates, and broadcasts the k-th distance as their shared radius whenever it shrinks. If
     * there is a first round, the first broadcast waits until every node has finished that round.
     */
    private static KnnResponse knn(PreparedQuery query, int k, ReplyBudget budget) {
        TopKMerger merger = new TopKMerger(k);
        List<ReadContext.NodeAssignment> assignments = query.context.assignReplicas();
        int firstRoundSize = query.firstRoundSize(assignments.size());
        try (ScatterGather scatter = new ScatterGather(
                query.context,
                assignments,
                query.toSearchStart()
                        .addQueries(query.withPivotDistances(merger.stats))
                        .setFirstRound(firstRoundSize))) {
            Set<NodeStream> reported = new HashSet<>();
            scatter.gather((node, reply) -> {
                double previousRadius = merger.topK.radius();
                merger.merge(reply.getHitsList());
                WireResults.add(
                        merger.stats,
                        reply.getSummary().getStats(),
                        node.assignment.node().address());
                boolean inFirstRound = firstRoundSize > 0 && reported.size() < assignments.size();
                if (reply.getEndsFirstRound() || reply.hasSummary()) {
                    reported.add(node);
                }
                if (inFirstRound ? reported.size() == assignments.size() : merger.topK.radius() < previousRadius) {
                    scatter.broadcastRadius(merger.topK.radius());
                }
            });
            return TopKMerger.finish(List.of(merger), scatter, query, budget).get(0);
        }
    }

    /** Runs queries that share their route and options. Each node runs a part's queries together. */
    public static KnnBatchResponse knnBatch(List<PreparedQuery> queries, int k) {
        ReplyBudget budget = new ReplyBudget("send fewer queries at a time");
        reserveReplyMemory(queries.size(), k);
        KnnBatchResponse.Builder response = KnnBatchResponse.newBuilder();
        int largest =
                queries.stream().mapToInt(PreparedQuery::serializedSize).max().orElse(1);
        int size = Math.max(
                1,
                Math.min(
                        Math.min(MAX_QUERIES_PER_PART, MAX_HITS_PER_PART / k),
                        Limits.MESSAGE_BYTES / 4 / Math.max(1, largest)));
        for (List<PreparedQuery> part : Lists.partition(queries, size)) {
            response.addAllResults(
                    part.size() == 1 ? List.of(knn(part.get(0), k, budget)) : knnTogether(part, k, budget));
        }
        return response.build();
    }

    private static List<KnnResponse> knnTogether(List<PreparedQuery> queries, int k, ReplyBudget budget) {
        PreparedQuery first = queries.get(0);
        SearchStart.Builder start = first.toSearchStart();
        List<TopKMerger> mergers = new ArrayList<>();
        for (PreparedQuery query : queries) {
            TopKMerger merger = new TopKMerger(k);
            mergers.add(merger);
            start.addQueries(query.withPivotDistances(merger.stats));
        }
        try (ScatterGather scatter = new ScatterGather(first.context, first.context.assignReplicas(), start)) {
            Map<NodeStream, Iterator<TopKMerger>> nextMerger = new HashMap<>();
            scatter.gather((node, reply) -> {
                for (KnnResponse part : reply.getAnswersList()) {
                    TopKMerger merger = nextMerger
                            .computeIfAbsent(node, unused -> mergers.iterator())
                            .next();
                    merger.merge(part.getHitsList());
                    WireResults.add(
                            merger.stats,
                            part.getStats(),
                            node.assignment.node().address());
                }
            });
            return TopKMerger.finish(mergers, scatter, first, budget);
        }
    }

    /** Streams the hits as the nodes find them, and then a summary that says whether the result is exact. */
    public static void range(PreparedQuery query, HitDeduplicator deduplicator, Consumer<RangeResponse> out) {
        RangeOutput output = query.spec.range().output();
        deduplicator.beginAttempt();
        RangeResponse.Builder summary = RangeResponse.newBuilder();
        try (ScatterGather scatter = new ScatterGather(
                query.context,
                query.context.assignReplicas(),
                query.toSearchStart().addQueries(query.withPivotDistances(summary.getStatsBuilder())))) {
            scatter.gather((node, reply) -> {
                WireResults.add(
                        summary.getStatsBuilder(),
                        reply.getSummary().getStats(),
                        node.assignment.node().address());
                summary.setCount(summary.getCount() + reply.getSummary().getCount());
                List<Hit> hits = deduplicator.filterUnsent(reply.getHitsList());
                if (!hits.isEmpty()) {
                    out.accept(
                            output == RangeOutput.RANGE_OUTPUT_IDS
                                    ? RangeResponse.newBuilder()
                                            .addAllIds(Lists.transform(hits, Hit::getId))
                                            .build()
                                    : RangeResponse.newBuilder()
                                            .addAllHits(hits)
                                            .build());
                }
            });
            out.accept(summary.setCount(
                            output == RangeOutput.RANGE_OUTPUT_COUNT ? summary.getCount() : deduplicator.count())
                    .setExact(query.isExact())
                    .setStale(query.context.isStale())
                    .addAllMissingShards(query.context.missingShards())
                    .build());
        }
    }
}
