package io.almagest.coordinator.search;

import io.almagest.cluster.server.Threads;
import io.almagest.coordinator.routing.MissingShards;
import io.almagest.node.v1.SearchResponse;
import io.almagest.node.v1.SearchStart;
import io.grpc.StatusRuntimeException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One query's streams to the nodes, read as one sequence of replies. A shard that drops out fails the search at once,
 * unless it may be partial. Closing stops whatever the nodes are still doing. For one thread.
 */
final class Scatter implements AutoCloseable {
    private final Question question;

    /** Flow control limits it to a few events from each node. */
    private final BlockingQueue<NodeStream.Event> events = new LinkedBlockingQueue<>();

    private final List<NodeStream> open = new ArrayList<>();

    /** The streams that still owe us something. */
    private final Set<NodeStream> awaited = new HashSet<>();

    private final SortedSet<Integer> missingShards = new TreeSet<>();

    Scatter(Question question, SearchStart.Builder start) {
        this.question = question;
        lose(question.route.unreachableShards(), MissingShards.NODE_DOWN);
        question.legs.forEach(leg -> open.add(new NodeStream(leg, start, events)));
        awaited.addAll(open);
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
            if (reply.hasSummary()) {
                awaited.remove(event.from());

                lose(reply.getSummary().getMissingShardsList(), MissingShards.NOT_SERVING);
            }
            receiver.accept(event.from(), reply);
            event.from().requestNext();
        }
    }

    /** Tells the nodes that are still searching. */
    void shareRadius(double radius) {
        awaited.forEach(node -> node.offerRadius(radius));
    }

    /** Asks the nodes that hold these objects for their payloads, which {@link #gather} then delivers. */
    void fetch(List<String> ids) {
        Map<Integer, List<String>> byShard = ids.stream().collect(Collectors.groupingBy(question.route::shardOf));
        for (NodeStream node : open) {
            List<String> held = node.shards.stream()
                    .flatMap(shard -> Optional.ofNullable(byShard.remove(shard)).stream())
                    .flatMap(List::stream)
                    .toList();
            if (!held.isEmpty()) {
                node.fetch(held);
                awaited.add(node);
            }
        }
        lose(List.copyOf(byShard.keySet()), MissingShards.NODE_DOWN);
    }

    /** Whether the answer equals a scan's. */
    boolean isExact() {
        return missingShards.isEmpty() && !question.isApproximate();
    }

    SortedSet<Integer> missingShards() {
        return missingShards;
    }

    private void onEnd(NodeStream node, @Nullable StatusRuntimeException failure) {
        open.remove(node);
        if (awaited.remove(node) && failure != null) {
            StatusRuntimeException explained = question.route.explain(node.shards, failure);
            if (!(explained instanceof MissingShards && question.options.allowPartial())) {
                throw explained;
            }
            missingShards.addAll(node.shards);
        }
    }

    private void lose(List<Integer> shards, String cause) {
        if (!shards.isEmpty() && !question.options.allowPartial()) {
            throw question.route.missing(shards, cause);
        }
        missingShards.addAll(shards);
    }

    @Override
    public void close() {
        for (NodeStream node : open) {
            if (awaited.contains(node)) {
                node.cancel();
            } else {
                node.finish();
            }
        }
    }
}
