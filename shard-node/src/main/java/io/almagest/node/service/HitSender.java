package io.almagest.node.service;

import io.almagest.cluster.server.FlowControlledStream;
import io.almagest.model.Chunker;
import io.almagest.node.v1.SearchResponse;
import io.almagest.v1.Hit;

/**
 * Sends hits to the coordinator in messages of a limited size. Under backpressure, it releases the search's CPU permit
 * before it blocks.
 */
final class HitSender {
    /** Small, since hundreds of searches may each hold a few, here and on the coordinator. */
    static final int CHUNK_BYTES = 128 << 10;

    private final FlowControlledStream<SearchResponse> out;
    private final SearchScheduler.Permit permit;
    private final Chunker<Hit> hits;

    HitSender(FlowControlledStream<SearchResponse> out, SearchScheduler.Permit permit) {
        this.out = out;
        this.permit = permit;
        this.hits = new Chunker<>(
                CHUNK_BYTES, chunk -> deliver(SearchResponse.newBuilder().addAllHits(chunk)));
    }

    void add(Hit hit) {
        hits.add(hit, hit.getSerializedSize());
    }

    void flush() {
        hits.flush();
    }

    /** Sends a message, with the buffered hits. */
    void send(SearchResponse.Builder message) {
        deliver(message.addAllHits(hits.drain()));
    }

    private void deliver(SearchResponse.Builder message) {
        if (!out.isReady()) {
            permit.release();
        }
        out.send(message.build());
    }
}
