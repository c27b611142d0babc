package io.almagest.cluster.http;

import java.io.IOException;
import java.time.Duration;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.thread.Scheduler;

/**
 * Notices a client that leaves while it waits for a reply. Jetty does not read the connection meanwhile, so we do, from
 * the end of the request to the start of the reply.
 */
final class DisconnectDetector {
    private static final Duration PAUSE = Duration.ofMillis(250);

    private final EndPoint connection;
    private final Scheduler scheduler;
    private final Runnable whenGone;
    private Scheduler.Task next;
    private boolean closed;
    private boolean pipelined;

    DisconnectDetector(Request request, Runnable whenGone) {
        this.connection = request.getConnectionMetaData().getConnection().getEndPoint();
        this.scheduler = request.getComponents().getScheduler();
        this.whenGone = whenGone;
        this.next = scheduler.schedule(this::look, PAUSE);
    }

    private synchronized void look() {
        if (closed) {
            return;
        }
        try {
            int read = connection.fill(BufferUtil.allocate(1));
            if (read >= 0) {
                pipelined |= read > 0;
                next = scheduler.schedule(this::look, PAUSE);
                return;
            }
        } catch (IOException reset) {
            // That is a departure too.
        }
        whenGone.run();
    }

    /** Whether part of a further request was read, so that the connection cannot serve that one. */
    synchronized boolean spoiltConnection() {
        return pipelined;
    }

    synchronized void close() {
        closed = true;
        next.cancel();
    }
}
