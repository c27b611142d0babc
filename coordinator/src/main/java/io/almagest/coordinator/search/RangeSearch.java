package io.almagest.coordinator.search;

import com.google.common.collect.Lists;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.v1.Hit;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.RangePart;
import io.almagest.v1.RangeResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A range request. Its hits are streamed as the nodes find them, and its queries end in order. */
final class RangeSearch extends DistributedSearch {
    private final Consumer<List<RangePart>> client;

    /** For the queries that have begun and not ended, by position. They outlast a failed attempt. */
    private final Map<Integer, HitDeduplicator> deduplicators = new HashMap<>();

    private final MemoryLimiter.Reservation memory = MemoryLimiter.current();
    private long chargedBytes;
    private int answered;

    RangeSearch(SearchCall<?> call, SearchInput input, SubBatchPlanner planner, Consumer<List<RangePart>> client) {
        super(call, input, planner);
        this.client = client;
    }

    @Override
    int answered() {
        return answered;
    }

    @Override
    boolean hasResults() {
        return super.hasResults() || !deduplicators.isEmpty();
    }

    /** Holds memory for this many bytes of replies until the call ends, so that it is not shed between two attempts. */
    void reserve(long bytes) {
        if (bytes > chargedBytes) {
            memory.chargeReply(bytes - chargedBytes);
            chargedBytes = bytes;
        }
    }

    @Override
    ScatterGather attemptAt(SubBatch subBatch) {
        deduplicators.values().forEach(HitDeduplicator::beginAttempt);
        return new RangeGather(this, subBatch);
    }

    /** Adds a message to {@code out} with those of a query's hits that have not been sent, if there are any. */
    void addHits(int query, List<Hit> found, List<RangePart> out) {
        List<Hit> hits = deduplicators
                .computeIfAbsent(query, unused -> new HitDeduplicator())
                .filterUnsent(found);
        if (!hits.isEmpty()) {
            RangeResponse.Builder response = input.spec().range().output() == RangeOutput.RANGE_OUTPUT_IDS
                    ? RangeResponse.newBuilder().addAllIds(Lists.transform(hits, Hit::getId))
                    : RangeResponse.newBuilder().addAllHits(hits);
            out.add(RangePart.newBuilder().setQuery(query).setResponse(response).build());
        }
    }

    /** Ends the first unanswered query, and returns its last message. After a failover, the count is of the hits sent. */
    RangePart endQuery(RangeResponse.Builder summary) {
        try (HitDeduplicator sent = deduplicators.remove(answered)) {
            if (sent != null) {
                summary.setCount(sent.count());
            }
        }
        return RangePart.newBuilder()
                .setQuery(answered++)
                .setResponse(summary)
                .setLast(true)
                .build();
    }

    void send(List<RangePart> parts) {
        if (!parts.isEmpty()) {
            client.accept(parts);
        }
    }

    @Override
    void finish() {
        call.complete();
    }

    @Override
    void release() {
        super.release();
        deduplicators.values().forEach(HitDeduplicator::close);
    }
}
