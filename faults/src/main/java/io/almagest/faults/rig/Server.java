package io.almagest.faults.rig;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A server process on a host of its own, with its log in a file. For one thread. */
public final class Server implements AutoCloseable {
    private static final Duration START_WAIT = Duration.ofSeconds(90);

    final int host;

    private final String name;
    private final int port;
    private final List<String> command;
    private final Volume volume;
    private final Path log;
    private @Nullable Process process;
    private CompletableFuture<Boolean> ready = CompletableFuture.completedFuture(false);

    Server(String name, int host, int port, List<String> command, Volume volume, Path log) {
        this.name = name;
        this.host = host;
        this.port = port;
        this.command = command;
        this.volume = volume;
        this.log = log;
    }

    public String address() {
        return Network.address(host) + ":" + port;
    }

    public Volume volume() {
        return volume;
    }

    /** Starts it unless it runs, and does not wait. */
    public void start() {
        if (process != null && process.isAlive()) {
            return;
        }
        try {
            Process started = new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.appendTo(log.toFile()))
                    .start();
            process = started;
            ready = CompletableFuture.supplyAsync(
                            () -> saysReady(started),
                            task -> Threads.named("ready").newThread(task).start())
                    .completeOnTimeout(false, START_WAIT.toSeconds(), TimeUnit.SECONDS);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static boolean saysReady(Process started) {
        try {
            return String.valueOf(started.inputReader().readLine()).startsWith("ready ");
        } catch (IOException killed) {
            return false;
        }
    }

    /** Returns false if it ended first, or took too long. */
    public boolean awaitReady() {
        return Threads.await(ready) && requireNonNull(process).isAlive();
    }

    /** Whether it has refused to start for this reason. */
    public boolean lastSaid(String words) {
        try {
            List<String> lines = Files.readAllLines(log, StandardCharsets.ISO_8859_1);
            return !lines.isEmpty() && lines.get(lines.size() - 1).contains(words);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** As kill -9. */
    public void kill() {
        if (process != null) {
            Threads.await(process.destroyForcibly().onExit());
        }
    }

    public void pauseFor(Duration time) {
        long pid = requireNonNull(process).pid();
        Shell.run("kill", "-STOP", pid);
        Threads.sleep(time);
        Shell.run("kill", "-CONT", pid);
    }

    @Override
    public String toString() {
        return name;
    }

    @Override
    public void close() {
        kill();
    }
}
