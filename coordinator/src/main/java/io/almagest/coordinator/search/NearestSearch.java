package io.almagest.coordinator.search;

import io.almagest.cluster.server.InlinePolicy;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.coordinator.admission.ReplyBudget;
import io.almagest.model.Limits;
import io.almagest.v1.KnnResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A kNN request. Its answers are kept until the last, since they make one reply. */
final class NearestSearch extends DistributedSearch {
    /** The serialized size of a hit with a short id. */
    private static final int HIT_BYTES = 20;

    final ReplyBudget budget;
    private final Consumer<List<KnnResponse>> client;
    private final List<KnnResponse> answers = new ArrayList<>();

    NearestSearch(SearchCall<?> call, SearchInput input, SubBatchPlanner planner, Consumer<List<KnnResponse>> client) {
        super(call, input, planner);
        this.client = client;
        this.budget = new ReplyBudget(
                input.isBatch() ? "send fewer queries at a time" : "lower k, or leave out the payloads");
        MemoryLimiter.current()
                .reserveReply(
                        Math.min(Limits.MESSAGE_BYTES, hitBytes(input.queries().size())));
    }

    private long hitBytes(long queries) {
        return queries * input.spec().nearest().k() * HIT_BYTES;
    }

    @Override
    int answered() {
        return answers.size();
    }

    @Override
    ScatterGather attemptAt(SubBatch subBatch) {
        return new NearestGather(this, subBatch);
    }

    /** Takes the answers of a sub-batch for which the nodes have sent all that is needed. */
    void onGathered(NearestGather gathered) {
        boolean large = hitBytes(gathered.subBatch.size()) + gathered.payloadBytes() > InlinePolicy.CHEAP_BYTES;
        call.compute(large, gathered::answers, more -> {
            answers.addAll(more);
            proceed();
        });
    }

    @Override
    void finish() {
        call.compute(
                budget.bytes() > InlinePolicy.CHEAP_BYTES,
                () -> {
                    client.accept(answers);
                    return call;
                },
                SearchCall::complete);
    }
}
