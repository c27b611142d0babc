package io.almagest.coordinator.search;

import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.coordinator.routing.ReadContext;
import io.almagest.coordinator.routing.ShardsUnavailableException;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.almagest.node.v1.SearchSummary;
import io.grpc.StatusRuntimeException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Scatters a search to the nodes, and gathers their streams as one sequence of replies. A shard that becomes
 * unavailable fails this attempt at once. Closing cancels whatever the nodes are still doing. For one thread.
 */
final class ScatterGather implements AutoCloseable {
    /** About how many replies a stream buffers: those parsed, and the bytes that flow control admits behind them. */
    private static final int BUFFERED_REPLIES = 5;

    private final ReadContext context;

    /** Unbounded, but backpressure limits the queue to a few events from each node. */
    private final BlockingQueue<NodeStream.Event> events = new LinkedBlockingQueue<>();

    private final List<NodeStream> streams;

    /** The streams whose summary or fetched payloads are still to come. */
    private final Set<NodeStream> pending = new HashSet<>();

    private final Set<NodeStream> ended = new HashSet<>();
    private long chargedBytes;

    ScatterGather(ReadContext context, List<ReadContext.NodeAssignment> assignments, SearchStart.Builder start) {
        this.context = context;
        this.streams = assignments.stream()
                .map(assignment -> new NodeStream(assignment, start, events))
                .toList();
        pending.addAll(streams);
    }

    /** Passes replies on as they come, until every node has sent its summary or, after a fetch, ended its stream. */
    void gather(BiConsumer<NodeStream, SearchResponse> receiver) {
        while (!pending.isEmpty()) {
            NodeStream.Event event = Threads.take(events);
            SearchResponse reply = event.reply();
            if (reply == null) {
                onEnd(event.from(), event.failure());
                continue;
            }
            chargeBuffers(reply);
            if (reply.hasSummary()) {
                onSummary(event.from(), reply.getSummary());
            }
            receiver.accept(event.from(), reply);
            event.from().requestNext();
        }
    }

    /** Charges memory for every stream's buffers, since any node may send replies this large and run ahead. */
    private void chargeBuffers(SearchResponse reply) {
        long needed = (long) reply.getSerializedSize() * BUFFERED_REPLIES * streams.size();
        if (needed > chargedBytes) {
            MemoryLimiter.current().chargeReply(needed - chargedBytes);
            chargedBytes = needed;
        }
    }

    /** Sends a shared radius to the nodes that are still searching. */
    void broadcastRadius(double radius) {
        pending.forEach(stream -> stream.offerRadius(radius));
    }

    /** Asks the nodes that hold these objects for their payloads, which {@link #gather} then delivers. */
    void fetchPayloads(List<String> ids) {
        Map<Integer, List<String>> byShard = ids.stream().collect(Collectors.groupingBy(context.route()::shardOf));
        for (NodeStream stream : streams) {
            List<String> idsOnNode = stream.assignment.shardNumbers().stream()
                    .flatMap(shard -> byShard.getOrDefault(shard, List.of()).stream())
                    .toList();
            if (!idsOnNode.isEmpty() && ended.contains(stream)) {
                throw context.route()
                        .refusedBy(
                                stream.assignment.node(),
                                stream.assignment.shardNumbers(),
                                "the node stopped in the middle of the search");
            }
            if (!idsOnNode.isEmpty()) {
                stream.fetchPayloads(idsOnNode);
                pending.add(stream);
            }
        }
    }

    private void onSummary(NodeStream stream, SearchSummary summary) {
        pending.remove(stream);
        if (summary.getMissingShardsCount() > 0) {
            throw context.route()
                    .refusedBy(
                            stream.assignment.node(),
                            summary.getMissingShardsList(),
                            ShardsUnavailableException.NOT_SERVING);
        }
        summary.getPositionsMap().forEach(context::advanceWatermark);
    }

    private void onEnd(NodeStream stream, @Nullable StatusRuntimeException failure) {
        ended.add(stream);
        if (pending.remove(stream) && failure != null) {
            throw context.route().classifyFailure(stream.assignment.node(), stream.assignment.shardNumbers(), failure);
        }
    }

    @Override
    public void close() {
        MemoryLimiter.current().chargeReply(-chargedBytes);
        for (NodeStream stream : streams) {
            if (pending.contains(stream)) {
                stream.cancel();
            } else if (!ended.contains(stream)) {
                stream.finish();
            }
        }
    }
}
