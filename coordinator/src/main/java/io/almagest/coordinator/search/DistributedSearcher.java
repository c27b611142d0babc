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

/** Answers questions from all the shards of their collection. */
public final class DistributedSearcher {
    /** A batch goes to the nodes in parts of at most this many queries, and hits. */
    private static final int PART_QUERIES = 256;

    private static final int PART_HITS = 32_768;

    /** A hit with a short id on the wire. */
    private static final int HIT_BYTES = 20;

    private DistributedSearcher() {}

    private static void expect(long queries, int k) {
        MemoryLimiter.current().expectReply(Math.min(Limits.MESSAGE_BYTES, queries * k * HIT_BYTES));
    }

    public static KnnResponse nearest(PreparedQuery question) {
        int k = question.spec.nearest().k();
        expect(1, k);
        return nearest(question, k, new ReplyBudget("lower k, or leave out the payloads"));
    }

    private static KnnResponse nearest(PreparedQuery question, int k, ReplyBudget budget) {
        TopKMerger answer = new TopKMerger(k);
        List<ReadContext.Leg> legs = question.reading.legs();
        int firstRound = question.firstRound(legs.size());
        try (ScatterGather scatter = new ScatterGather(
                question.reading,
                legs,
                question.start().addQueries(question.locate(answer.stats)).setFirstRound(firstRound))) {
            Set<NodeStream> reported = new HashSet<>();
            scatter.gather((node, reply) -> {
                double before = answer.nearest.radius();
                answer.merge(reply.getHitsList());
                WireResults.add(
                        answer.stats,
                        reply.getSummary().getStats(),
                        node.leg.node().address());
                boolean waiting = firstRound > 0 && reported.size() < legs.size();
                if (reply.getEndsFirstRound() || reply.hasSummary()) {
                    reported.add(node);
                }
                if (waiting ? reported.size() == legs.size() : answer.nearest.radius() < before) {
                    scatter.shareRadius(answer.nearest.radius());
                }
            });
            return TopKMerger.finish(List.of(answer), scatter, question, budget).get(0);
        }
    }

    /** Answers questions that share their route and options. Each node runs a part's queries together. */
    public static KnnBatchResponse nearest(List<PreparedQuery> questions, int k) {
        ReplyBudget budget = new ReplyBudget("send fewer queries at a time");
        expect(questions.size(), k);
        KnnBatchResponse.Builder response = KnnBatchResponse.newBuilder();
        int largest = questions.stream().mapToInt(PreparedQuery::size).max().orElse(1);
        int size = Math.max(
                1, Math.min(Math.min(PART_QUERIES, PART_HITS / k), Limits.MESSAGE_BYTES / 4 / Math.max(1, largest)));
        for (List<PreparedQuery> part : Lists.partition(questions, size)) {
            response.addAllResults(
                    part.size() == 1 ? List.of(nearest(part.get(0), k, budget)) : together(part, k, budget));
        }
        return response.build();
    }

    private static List<KnnResponse> together(List<PreparedQuery> questions, int k, ReplyBudget budget) {
        PreparedQuery first = questions.get(0);
        SearchStart.Builder start = first.start();
        List<TopKMerger> answers = new ArrayList<>();
        for (PreparedQuery question : questions) {
            TopKMerger answer = new TopKMerger(k);
            answers.add(answer);
            start.addQueries(question.locate(answer.stats));
        }
        try (ScatterGather scatter = new ScatterGather(first.reading, first.reading.legs(), start)) {
            Map<NodeStream, Iterator<TopKMerger>> progress = new HashMap<>();
            scatter.gather((node, reply) -> {
                for (KnnResponse part : reply.getAnswersList()) {
                    TopKMerger answer = progress.computeIfAbsent(node, unused -> answers.iterator())
                            .next();
                    answer.merge(part.getHitsList());
                    WireResults.add(
                            answer.stats, part.getStats(), node.leg.node().address());
                }
            });
            return TopKMerger.finish(answers, scatter, first, budget);
        }
    }

    /** Sends the hits as the nodes find them, and then a message that says whether they were all. */
    public static void range(PreparedQuery question, SentHits sent, Consumer<RangeResponse> out) {
        RangeOutput output = question.spec.range().output();
        sent.beginAttempt();
        RangeResponse.Builder last = RangeResponse.newBuilder();
        try (ScatterGather scatter = new ScatterGather(
                question.reading,
                question.reading.legs(),
                question.start().addQueries(question.locate(last.getStatsBuilder())))) {
            scatter.gather((node, reply) -> {
                WireResults.add(
                        last.getStatsBuilder(),
                        reply.getSummary().getStats(),
                        node.leg.node().address());
                last.setCount(last.getCount() + reply.getSummary().getCount());
                List<Hit> hits = sent.unsent(reply.getHitsList());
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
            out.accept(last.setCount(output == RangeOutput.RANGE_OUTPUT_COUNT ? last.getCount() : sent.count())
                    .setExact(question.isExact())
                    .setStale(question.reading.isStale())
                    .addAllMissingShards(question.reading.missingShards())
                    .build());
        }
    }
}
