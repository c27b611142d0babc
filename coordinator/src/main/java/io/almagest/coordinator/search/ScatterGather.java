package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.ShardsUnavailableException;
import io.almagest.node.v1.SearchReply;
import io.almagest.node.v1.SearchStart;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.List;

/** One attempt at a {@link SubBatch}: it starts a search on each assigned node, and passes their replies to a subclass. */
abstract sealed class ScatterGather implements AutoCloseable permits NearestGather, RangeGather {
    final SubBatch subBatch;
    final List<NodeCall> nodes = new ArrayList<>();
    private final DistributedSearch search;
    private boolean closed;

    ScatterGather(DistributedSearch search, SubBatch subBatch) {
        this.search = search;
        this.subBatch = subBatch;
        for (ReadContext.NodeAssignment assignment : subBatch.assignments()) {
            nodes.add(new NodeCall(nodes.size(), assignment, this));
        }
    }

    /** Takes a node's reply. The node sends more only as far as its replies are {@link NodeCall#consumed}. */
    abstract void gather(NodeCall from, SearchReply reply);

    /** Answers a sub-batch that no node is asked about: it has no queries, or all its shards are missing. */
    abstract void gatherNothing();

    /** The message that starts the search, without a node's shards. */
    SearchStart.Builder start() {
        return subBatch.start().toBuilder();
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

    final void onReply(NodeCall from, SearchReply reply) {
        step(() -> {
            if (reply.getMissingShardsCount() > 0) {
                failOver(subBatch.read()
                        .route()
                        .refusedBy(
                                from.assignment.node(),
                                reply.getMissingShardsList(),
                                ShardsUnavailableException.NOT_SERVING));
                return;
            }
            for (int i = 0; i < reply.getPositionsCount(); i++) {
                subBatch.read().advanceWatermark(from.assignment.shards().get(i).getShard(), reply.getPositions(i));
            }
            gather(from, reply);
        });
    }

    final void onFailure(NodeCall from, StatusRuntimeException failure) {
        step(() -> failOver(subBatch.read()
                .route()
                .classifyFailure(from.assignment.node(), from.assignment.shardNumbers(), failure)));
    }

    private void failOver(StatusRuntimeException failure) {
        search.failOver(subBatch, failure);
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
