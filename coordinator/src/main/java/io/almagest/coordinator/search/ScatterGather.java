package io.almagest.coordinator.search;

import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.coordinator.routing.MissingShards;
import io.almagest.coordinator.routing.ReadContext;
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
 * One query's streams to the nodes, read as one sequence of replies. A shard that drops out fails this attempt at
 * once. Closing stops whatever the nodes are still doing. For one thread.
 */
final class ScatterGather implements AutoCloseable {
    /** A stream's parsed replies, and the bytes that flow control lets in behind them, weigh about this many. */
    private static final int BUFFERED_REPLIES = 5;

    private final ReadContext reading;

    /** Flow control limits it to a few events from each node. */
    private final BlockingQueue<NodeStream.Event> events = new LinkedBlockingQueue<>();

    private final List<NodeStream> streams;

    /** The streams that still owe us something. */
    private final Set<NodeStream> awaited = new HashSet<>();

    private final Set<NodeStream> ended = new HashSet<>();
    private long room;

    ScatterGather(ReadContext reading, List<ReadContext.Leg> legs, SearchStart.Builder start) {
        this.reading = reading;
        this.streams =
                legs.stream().map(leg -> new NodeStream(leg, start, events)).toList();
        awaited.addAll(streams);
    }

    /** Passes replies on as they come, until every node has sent its summary or, after a fetch, ended its stream. */
    void gather(BiConsumer<NodeStream, SearchResponse> receiver) {
        while (!awaited.isEmpty()) {
            NodeStream.Event event = Threads.take(events);
            SearchResponse reply = event.reply();
            if (reply == null) {
                onEnd(event.from(), event.failure());
                continue;
            }
            makeRoomFor(reply);
            if (reply.hasSummary()) {
                onSummary(event.from(), reply.getSummary());
            }
            receiver.accept(event.from(), reply);
            event.from().requestNext();
        }
    }

    /** Any node may send as much, and run ahead. */
    private void makeRoomFor(SearchResponse reply) {
        long needed = (long) reply.getSerializedSize() * BUFFERED_REPLIES * streams.size();
        if (needed > room) {
            MemoryLimiter.current().takeForReply(needed - room);
            room = needed;
        }
    }

    /** Tells the nodes that are still searching. */
    void shareRadius(double radius) {
        awaited.forEach(node -> node.offerRadius(radius));
    }

    /** Asks the nodes that hold these objects for their payloads, which {@link #gather} then delivers. */
    void fetch(List<String> ids) {
        Map<Integer, List<String>> byShard = ids.stream().collect(Collectors.groupingBy(reading.route()::shardOf));
        for (NodeStream node : streams) {
            List<String> held = node.leg.numbers().stream()
                    .flatMap(shard -> byShard.getOrDefault(shard, List.of()).stream())
                    .toList();
            if (!held.isEmpty() && ended.contains(node)) {
                throw reading.route()
                        .refused(node.leg.node(), node.leg.numbers(), "the node stopped in the middle of the search");
            }
            if (!held.isEmpty()) {
                node.fetch(held);
                awaited.add(node);
            }
        }
    }

    private void onSummary(NodeStream node, SearchSummary summary) {
        awaited.remove(node);
        if (summary.getMissingShardsCount() > 0) {
            throw reading.route().refused(node.leg.node(), summary.getMissingShardsList(), MissingShards.NOT_SERVING);
        }
        summary.getPositionsMap().forEach(reading::saw);
    }

    private void onEnd(NodeStream node, @Nullable StatusRuntimeException failure) {
        ended.add(node);
        if (awaited.remove(node) && failure != null) {
            throw reading.route().explain(node.leg.node(), node.leg.numbers(), failure);
        }
    }

    @Override
    public void close() {
        MemoryLimiter.current().takeForReply(-room);
        for (NodeStream node : streams) {
            if (awaited.contains(node)) {
                node.cancel();
            } else if (!ended.contains(node)) {
                node.finish();
            }
        }
    }
}
