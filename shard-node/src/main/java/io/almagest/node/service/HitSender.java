package io.almagest.node.service;

import io.almagest.cluster.server.Outbound;
import io.almagest.cluster.wire.Chunker;
import io.almagest.node.v1.SearchResponse;
import io.almagest.v1.Hit;

/** Sends hits to the coordinator in messages of a limited size. */
final class HitSender {
    private final Outbound<SearchResponse> out;
    private final Chunker<Hit> hits;

    HitSender(Outbound<SearchResponse> out) {
        this.out = out;
        this.hits = new Chunker<>(
                chunk -> out.send(SearchResponse.newBuilder().addAllHits(chunk).build()));
    }

    void add(Hit hit) {
        hits.add(hit, hit.getSerializedSize());
    }

    void flush() {
        hits.flush();
    }

    /** Sends a message, with the hits that are waiting. */
    void send(SearchResponse.Builder message) {
        out.send(message.addAllHits(hits.drain()).build());
    }
}
