package io.almagest.coordinator.routing;

import io.almagest.cluster.server.EventLoops;
import io.almagest.stored.v1.MemberRecord;
import io.grpc.Channel;
import io.grpc.ManagedChannel;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A channel to one node from each of the {@link EventLoops}, so that a search goes out on the loop that it came in on. A
 * channel connects when it is first used. Safe for any thread.
 */
final class NodeChannels implements AutoCloseable {
    private final List<ManagedChannel> channels;
    private final Channel forCalls;

    /** Each element belongs to its loop. */
    private final @Nullable SearchStream[] streams = new SearchStream[EventLoops.COUNT];

    NodeChannels(MemberRecord node, NodeConnector connector) {
        this.channels = IntStream.range(0, EventLoops.COUNT)
                .mapToObj(loop -> connector.open(node, loop))
                .toList();
        this.forCalls = channels.get(Math.floorMod(node.getNodeId().hashCode(), EventLoops.COUNT));
    }

    /** The channel for calls other than searches. */
    Channel forCalls() {
        return forCalls;
    }

    /** The search stream of the loop that this is called on. One that has closed is replaced. */
    SearchStream searchStream() {
        int loop = EventLoops.current();
        SearchStream stream = streams[loop];
        if (stream == null || stream.isClosed()) {
            stream = new SearchStream(channels.get(loop), EventLoops.executor(loop));
            streams[loop] = stream;
        }
        return stream;
    }

    void resetConnectBackoff() {
        channels.forEach(ManagedChannel::resetConnectBackoff);
    }

    /** Fails the calls and searches in flight. */
    @Override
    public void close() {
        channels.forEach(ManagedChannel::shutdownNow);
    }
}
