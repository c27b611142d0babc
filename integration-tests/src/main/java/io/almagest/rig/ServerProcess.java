package io.almagest.rig;

import io.almagest.cluster.server.Threads;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One server in a child process, from its start to its exit. A server announces itself on standard output with the ready
 * line, {@code ready KIND HOST:PORT}. Safe for any thread.
 */
public final class ServerProcess implements AutoCloseable {
    private final Process process;

    /** Completes with the address in the ready line, or empty if the output ends without one. */
    private final CompletableFuture<Optional<String>> announcedAddress = new CompletableFuture<>();

    private ServerProcess(Process process) {
        this.process = process;
    }

    /** Returns without waiting for the ready line, so that several servers can start in parallel. */
    public static ServerProcess start(JvmCommand jvm, ServerArguments arguments) {
        return start(jvm.almagest(arguments.toList()));
    }

    static ServerProcess start(ProcessBuilder command) {
        try {
            ServerProcess server = new ServerProcess(command.start());
            Threads.named("server-output").newThread(server::readOutput).start();
            return server;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Skips other lines, such as the names of the snapshots that ZooKeeper purges. Reads on after the ready line, because a
     * full pipe would block the server.
     */
    private void readOutput() {
        try (BufferedReader output = process.inputReader()) {
            for (String line = output.readLine(); line != null; line = output.readLine()) {
                if (line.startsWith("ready ")) {
                    announcedAddress.complete(Optional.of(line.substring(line.lastIndexOf(' ') + 1)));
                }
            }
        } catch (IOException killed) {
            // Killing the process closes the stream under its reader.
        } finally {
            announcedAddress.complete(Optional.empty());
        }
    }

    /** A new future that completes with true at the ready line, or with false if the server exits first. */
    public CompletableFuture<Boolean> whenReady() {
        return announcedAddress.thenApply(Optional::isPresent);
    }

    /** Waits for the ready line, and returns its host:port. Throws IllegalStateException if the server exits first. */
    public String address() {
        return Threads.await(announcedAddress)
                .orElseThrow(() -> new IllegalStateException("a server ended before it was ready"));
    }

    public long pid() {
        return process.pid();
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    /** Waits for the process to exit, and returns its exit status. */
    public int awaitExit() {
        try {
            return process.waitFor();
        } catch (InterruptedException e) {
            throw Threads.cancelled();
        }
    }

    /** Sends SIGTERM, and waits for the clean shutdown. */
    public void terminate() {
        process.toHandle().destroy();
        awaitExit();
    }

    /** Sends SIGTERM, and returns whether the server exited within the timeout. */
    public boolean terminate(Duration timeout) {
        process.toHandle().destroy();
        return Threads.waitUntil(() -> !isAlive(), timeout);
    }

    /** Sends SIGKILL, and waits for the exit. */
    public void kill() {
        killAll(List.of(this));
    }

    /** Sends SIGKILL to every server before it waits for any, so that they fail together. */
    public static void killAll(Collection<ServerProcess> servers) {
        servers.forEach(server -> server.process.destroyForcibly());
        servers.forEach(server -> server.process.onExit().join());
    }

    /** Freezes the process with SIGSTOP, as a long garbage collection would, until {@link #resume}. */
    public void pause() {
        ExternalCommand.run("kill", "-STOP", pid());
    }

    public void resume() {
        ExternalCommand.run("kill", "-CONT", pid());
    }

    /** Kills the server. */
    @Override
    public void close() {
        kill();
    }
}
