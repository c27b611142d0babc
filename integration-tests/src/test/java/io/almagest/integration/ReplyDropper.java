package io.almagest.integration;

import com.google.common.net.HostAndPort;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;

/** A TCP relay on loopback that can lose a reply: it swallows what the server sends, and then cuts the connection. */
final class ReplyDropper implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();
    private volatile boolean swallowing;

    ReplyDropper(String server) throws IOException {
        int port = HostAndPort.fromString(server).getPort();
        var unused = threads.submit(() -> {
            while (true) {
                Socket client = listener.accept();
                Socket upstream = new Socket(InetAddress.getLoopbackAddress(), port);
                sockets.addAll(List.of(client, upstream));
                threads.execute(() -> relay(client, upstream, () -> false));
                threads.execute(() -> relay(upstream, client, () -> swallowing));
            }
        });
    }

    private static void relay(Socket from, Socket to, BooleanSupplier swallow) {
        byte[] buffer = new byte[8192];
        try (from;
                to) {
            for (int read; (read = from.getInputStream().read(buffer)) > 0; ) {
                to.getOutputStream().write(buffer, 0, swallow.getAsBoolean() ? 0 : read);
            }
        } catch (IOException cut) {
            // Either end closing ends the relay.
        }
    }

    String address() {
        return "127.0.0.1:" + listener.getLocalPort();
    }

    void swallowReplies() {
        swallowing = true;
    }

    void cut() throws IOException {
        for (Socket socket : sockets) {
            socket.close();
        }
        swallowing = false;
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
        threads.shutdownNow();
    }
}
