package io.almagest.node.service;

import io.almagest.cluster.server.FlowControlledStream;
import io.almagest.model.Chunker;
import io.almagest.node.v1.SearchResponse;
import io.almagest.v1.Hit;

/** Sends hits to the coordinator in messages of a limited size. A search that must wait to send gives up its turn. */
final class HitSender {
    /** Small, since hundreds of searches may each hold a few, here and on the coordinator. */
    static final int CHUNK_BYTES = 128 << 10;

    private final FlowControlledStream<SearchResponse> out;
    private final SearchScheduler.Turn turn;
    private final Chunker<Hit> hits;

    HitSender(FlowControlledStream<SearchResponse> out, SearchScheduler.Turn turn) {
        this.out = out;
        this.turn = turn;
        this.hits = new Chunker<>(
                CHUNK_BYTES, chunk -> deliver(SearchResponse.newBuilder().addAllHits(chunk)));
    }

    void add(Hit hit) {
        hits.add(hit, hit.getSerializedSize());
    }

    void flush() {
        hits.flush();
    }

    /** Sends a message, with the hits that are waiting. */
    void send(SearchResponse.Builder message) {
        deliver(message.addAllHits(hits.drain()));
    }

    private void deliver(SearchResponse.Builder message) {
        if (!out.isReady()) {
            turn.release();
        }
        out.send(message.build());
    }
}
