package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.ShardsUnavailableException;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchStart;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.List;

/** One attempt at a {@link Part}: it starts a search on each assigned node, and passes their responses to a subclass. */
abstract sealed class ScatterGather implements AutoCloseable permits NearestGather, RangeGather {
    final Part part;
    final List<NodeCall> nodes = new ArrayList<>();
    private final DistributedSearch search;
    private boolean closed;

    ScatterGather(DistributedSearch search, Part part) {
        this.search = search;
        this.part = part;
        for (ReadContext.NodeAssignment assignment : part.assignments()) {
            nodes.add(new NodeCall(nodes.size(), assignment, this));
        }
    }

    /** Takes a node's response. The node sends more only as far as its responses are {@link NodeCall#consumed}. */
    abstract void gather(NodeCall from, SearchReply response);

    /** Answers a part that no node is asked about: it has no queries, or all its shards are missing. */
    abstract void gatherNothing();

    /** The message that starts the search, without a node's shards. */
    SearchStart.Builder start() {
        return part.start().toBuilder();
    }

    final void scatter() {
        SearchStart.Builder start = start();
        for (NodeCall node : nodes) {
            node.start(
                    start.clearShards().addAllShards(node.assignment.shards()).build());
        }
        if (nodes.isEmpty()) {
            gatherNothing();
        }
    }

    final void onResponse(NodeCall from, SearchReply response) {
        step(() -> {
            if (response.getMissingShardsCount() > 0) {
                failOver(part.read()
                        .route()
                        .refusedBy(
                                from.assignment.node(),
                                response.getMissingShardsList(),
                                ShardsUnavailableException.NOT_SERVING));
                return;
            }
            for (int i = 0; i < response.getPositionsCount(); i++) {
                part.read().advanceWatermark(from.assignment.shards().get(i).getShard(), response.getPositions(i));
            }
            gather(from, response);
        });
    }

    final void onFailure(NodeCall from, StatusRuntimeException failure) {
        step(() -> failOver(
                part.read().route().classifyFailure(from.assignment.node(), from.assignment.shardNumbers(), failure)));
    }

    private void failOver(StatusRuntimeException failure) {
        search.failOver(part, failure);
    }

    private void step(Runnable step) {
        if (!closed) {
            search.call.run(step);
        }
    }

    final boolean isClosed() {
        return closed;
    }

    /** Cancels the search on the nodes where it has not ended. */
    @Override
    public void close() {
        closed = true;
        nodes.forEach(NodeCall::cancel);
    }
}
