package io.almagest.cluster.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.ServerContext;
import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** How long the server waits for a silent client, with limits far shorter than the real ones. */
class HttpTimeoutsTest {
    private static final Duration IDLE = Duration.ofSeconds(1);
    private static final Duration NEVER = Duration.ofHours(1);
    private static final Duration PATIENCE = Duration.ofSeconds(20);
    private static final String LAST_CHUNK = "\r\n0\r\n\r\n";

    /** More than the sockets' buffers hold. */
    private static final int REPLY_MIB = 32;

    private final CompletableFuture<IOException> failure = new CompletableFuture<>();
    private HttpServer server;
    private Socket client;

    private void send(String path, int bodyBytes, Duration pauseLimit) throws IOException {
        connect(pauseLimit);
        client.getOutputStream()
                .write(("POST " + path + " HTTP/1.1\r\nHost: localhost\r\nContent-Length: " + bodyBytes + "\r\n\r\n")
                        .getBytes(UTF_8));
    }

    private void connect(Duration pauseLimit) throws IOException {
        server = new HttpServer(
                new HttpServer.Settings(ListenAddress.loopback(0), List.of(), ServerContext.insecure()),
                this::serve,
                IDLE,
                pauseLimit);
        client = new Socket(
                InetAddress.getLoopbackAddress(), URI.create(server.url()).getPort());
        client.setSoTimeout((int) PATIENCE.toMillis());
    }

    private void serve(Exchange exchange) throws IOException {
        try {
            exchange.body().readAllBytes();
            try (OutputStream out =
                    exchange.path().equals("/stream") ? exchange.stream("text/plain") : exchange.reply("text/plain")) {
                for (int i = 0; i < REPLY_MIB; i++) {
                    out.write(new byte[1 << 20]);
                }
            }
        } catch (IOException e) {
            failure.complete(e);
            throw e;
        }
    }

    /** Returns the end of what the server sent, once it has closed the connection. */
    private String readUntilClosed() throws IOException {
        byte[] all = client.getInputStream().readAllBytes();
        int length = Math.min(all.length, LAST_CHUNK.length());
        return new String(all, all.length - length, length, UTF_8);
    }

    private void assertTimesOutUnfinished() throws IOException {
        assertThat(failure)
                .succeedsWithin(PATIENCE)
                .satisfies(thrown -> assertThat(thrown).hasRootCauseInstanceOf(TimeoutException.class));
        assertThat(readUntilClosed()).isNotEqualTo(LAST_CHUNK);
    }

    @AfterEach
    void stop() throws IOException {
        client.close();
        server.close();
    }

    @Test
    void aStreamOutlastsAPauseAndItsConnectionThenIdlesOut() throws IOException {
        send("/stream", 0, NEVER);
        Threads.sleep(IDLE.multipliedBy(3));

        assertThat(readUntilClosed()).isEqualTo(LAST_CHUNK);
        assertThat(failure).isNotDone();
    }

    @Test
    void aStreamIsCutAtThePauseLimit() throws IOException {
        send("/stream", 0, IDLE.multipliedBy(2));

        assertTimesOutUnfinished();
    }

    @Test
    void anyOtherReplyIsCutAtTheIdleLimit() throws IOException {
        send("/whole", 0, NEVER);

        assertTimesOutUnfinished();
    }

    @Test
    void aBodyThatStopsComingIsCutAtTheIdleLimit() throws IOException {
        send("/stream", 10, NEVER);

        assertTimesOutUnfinished();
    }

    @Test
    void aConnectionWithNoRequestIsClosed() throws IOException {
        connect(NEVER);

        assertThat(readUntilClosed()).isEmpty();
    }
}
