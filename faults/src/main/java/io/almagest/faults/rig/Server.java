package io.almagest.faults.rig;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A server process on a host of its own, with its log in a file. For one thread. */
public final class Server implements AutoCloseable {
    private static final Duration START_WAIT = Duration.ofSeconds(90);

    private static final Duration STOP_WAIT = Duration.ofSeconds(60);

    private final String name;
    private final int port;
    private final List<String> arguments;
    private final Volume volume;
    private final Path log;
    private Host host;
    private @Nullable Process process;
    private CompletableFuture<Boolean> ready = CompletableFuture.completedFuture(false);

    Server(String name, Host host, int port, List<String> arguments, Volume volume, Path log) {
        this.name = name;
        this.host = host;
        this.port = port;
        this.arguments = arguments;
        this.volume = volume;
        this.log = log;
    }

    public Host host() {
        return host;
    }

    /** Takes a stopped server and its disk to another host. It keeps its port numbers, so all its addresses change. */
    public void moveTo(Host other) {
        checkState(!isAlive(), "%s is running", name);
        host = other;
    }

    public String address() {
        return host.address() + ":" + port;
    }

    public boolean isAlive() {
        return process != null && process.isAlive();
    }

    public Volume volume() {
        return volume;
    }

    /** Starts it unless it runs, and does not wait. */
    public void start() {
        if (isAlive()) {
            return;
        }
        if (process != null) {
            Journal.say(name + " had exited by itself, with status " + process.exitValue() + ": " + lastLogLine());
        }
        try {
            Process started = new ProcessBuilder(command())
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

    private List<String> command() {
        List<String> command = new ArrayList<>(List.of(
                "ip",
                "netns",
                "exec",
                host.namespace(),
                "env",
                "LD_PRELOAD=" + Jvm.BUILD.resolve("record_syncs.so"),
                "SYNCED_DIR=" + volume.pageCache().copies()));
        command.addAll(Jvm.almagest(arguments));
        command.addAll(List.of("--bind", host.address()));
        return command;
    }

    /** Other lines may come first: ZooKeeper prints the names of the snapshots that it purges. */
    private static boolean saysReady(Process started) {
        try {
            return started.inputReader().lines().anyMatch(line -> line.startsWith("ready "));
        } catch (UncheckedIOException killed) {
            return false;
        }
    }

    /** Returns false if it ended first, or took too long. */
    public boolean awaitReady() {
        return Threads.await(ready) && isAlive();
    }

    public String lastLogLine() {
        try {
            List<String> lines = Files.readAllLines(log, StandardCharsets.ISO_8859_1);
            return lines.isEmpty() ? "" : lines.get(lines.size() - 1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** As kill -9. */
    public void kill() {
        killAll(List.of(this));
    }

    /** Signals them all before it waits for any. */
    public static void killAll(List<Server> servers) {
        List<Process> processes = new ArrayList<>();
        for (Server server : servers) {
            if (server.process != null) {
                processes.add(server.process.destroyForcibly());
                server.process = null;
            }
        }
        processes.forEach(killed -> Threads.await(killed.onExit()));
    }

    /** Has it shut down cleanly, as at SIGTERM. */
    public void stop() {
        requireNonNull(process).toHandle().destroy();
        checkState(
                Threads.waitUntil(() -> !isAlive(), STOP_WAIT),
                "%s did not stop within %s s",
                name,
                STOP_WAIT.toSeconds());
        process = null;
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
