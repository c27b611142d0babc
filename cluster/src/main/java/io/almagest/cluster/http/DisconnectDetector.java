package io.almagest.cluster.http;

import java.io.IOException;
import java.time.Duration;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Detects a client that disconnects while it waits for a reply. Jetty does not read the connection meanwhile, so this
 * polls it, from the end of the request to the start of the reply.
 */
final class DisconnectDetector {
    private static final Duration POLL_INTERVAL = Duration.ofMillis(250);

    private final EndPoint connection;
    private final Scheduler scheduler;
    private final Runnable onDisconnect;
    private Scheduler.Task next;
    private boolean closed;
    private boolean pipelined;

    DisconnectDetector(Request request, Runnable onDisconnect) {
        this.connection = request.getConnectionMetaData().getConnection().getEndPoint();
        this.scheduler = request.getComponents().getScheduler();
        this.onDisconnect = onDisconnect;
        this.next = scheduler.schedule(this::poll, POLL_INTERVAL);
    }

    private synchronized void poll() {
        if (closed) {
            return;
        }
        try {
            int read = connection.fill(BufferUtil.allocate(1));
            if (read >= 0) {
                pipelined |= read > 0;
                next = scheduler.schedule(this::poll, POLL_INTERVAL);
                return;
            }
        } catch (IOException reset) {
            // A reset is a disconnect too.
        }
        onDisconnect.run();
    }

    /** Whether polling consumed part of a pipelined request, which the connection then cannot serve. */
    synchronized boolean consumedPipelinedBytes() {
        return pipelined;
    }

    synchronized void close() {
        closed = true;
        next.cancel();
    }
}
