package io.almagest.cluster.http;

import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * A connector that lets the reader of a stream pause for longer than the idle timeout, at which Jetty fails a blocked
 * write. Raising one connection's timeout would not do: Jetty resets them all whenever it reaches its connection limit.
 */
final class StreamingConnector extends ServerConnector {
    private final Duration pauseLimit;

    StreamingConnector(Server server, Duration pauseLimit, ConnectionFactory... protocols) {
        super(server, 1, 1, protocols);
        this.pauseLimit = pauseLimit;
    }

    @Override
    protected SocketChannelEndPoint newEndPoint(SocketChannel channel, ManagedSelector selector, SelectionKey key) {
        PausableSocket socket = new PausableSocket(channel, selector, key, getScheduler(), pauseLimit);
        socket.setIdleTimeout(getIdleTimeout());
        return socket;
    }

    /** The request's socket, beneath any TLS. */
    static PausableSocket socketOf(Request request) {
        EndPoint endPoint = request.getConnectionMetaData().getConnection().getEndPoint();
        while (endPoint instanceof EndPoint.Wrapper wrapper) {
            endPoint = wrapper.unwrap();
        }
        return (PausableSocket) endPoint;
    }

    /** Ignores the idle timeout during a stream's write, until that has been blocked for the pause limit. */
    static final class PausableSocket extends SocketChannelEndPoint {
        private final Duration pauseLimit;

        /** In {@link System#nanoTime}. It is in the past unless a stream is being written. */
        private volatile long exemptUntil = System.nanoTime();

        private PausableSocket(
                SocketChannel channel,
                ManagedSelector selector,
                SelectionKey key,
                Scheduler scheduler,
                Duration pauseLimit) {
            super(channel, selector, key, scheduler);
            this.pauseLimit = pauseLimit;
        }

        void beginStreamWrite() {
            exemptUntil = System.nanoTime() + pauseLimit.toNanos();
        }

        void endStreamWrite() {
            exemptUntil = System.nanoTime();
        }

        @Override
        protected void onIdleExpired(TimeoutException timeout) {
            if (System.nanoTime() - exemptUntil >= 0) {
                super.onIdleExpired(timeout);
            }
        }
    }
}
