package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.SearchStream;
import io.almagest.model.Limits;
import io.almagest.model.search.WireResults;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchStep;
import io.almagest.v1.SearchStats;
import io.grpc.StatusRuntimeException;

/** The coordinator's end of a search on one node. */
final class NodeCall implements SearchStream.Listener {
    /** The node's position among those of its scatter. */
    final int number;

    final ReadContext.NodeAssignment assignment;
    private final ScatterGather owner;
    private final SearchStream stream;
    private long id;
    private long uncreditedBytes;
    private boolean responded;
    private boolean ended;

    NodeCall(int number, ReadContext.NodeAssignment assignment, ScatterGather owner) {
        this.number = number;
        this.assignment = assignment;
        this.owner = owner;
        this.stream = assignment.searchStream();
    }

    void start(SearchStart start) {
        id = stream.start(start, this);
    }

    boolean hasResponded() {
        return responded;
    }

    /** Whether the node has sent its last reply. */
    boolean hasEnded() {
        return ended;
    }

    @Override
    public void onReply(SearchReply reply) {
        responded = true;
        ended = reply.getLast();
        owner.onReply(this, reply);
    }

    @Override
    public void onFailure(StatusRuntimeException failure) {
        owner.onFailure(this, failure);
    }

    /** Lets the node send as much again. Credit goes back a chunk at a time, so a small search needs none. */
    void consumed(SearchReply reply) {
        if (!ended) {
            uncreditedBytes += reply.getSerializedSize();
            if (uncreditedBytes >= Limits.SEARCH_CHUNK_BYTES) {
                send(SearchStep.newBuilder().setCredit(uncreditedBytes));
                uncreditedBytes = 0;
            }
        }
    }

    void send(SearchStep.Builder step) {
        stream.send(id, step);
    }

    /** Adds what a query cost on this node to its total. */
    void addStats(SearchStats.Builder total, QueryReport report) {
        WireResults.add(total, report.getStats(), assignment.node().address());
    }

    void cancel() {
        if (!ended) {
            stream.cancel(id);
        }
    }
}
