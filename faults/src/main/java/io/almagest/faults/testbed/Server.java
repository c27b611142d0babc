package io.almagest.faults.testbed;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.Threads;
import io.almagest.rig.JvmCommand;
import io.almagest.rig.ServerArguments;
import io.almagest.rig.ServerProcess;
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

/**
 * A server that outlives its processes: each restart is a new {@link ServerProcess} on the same volume and log, in the
 * network namespace of its host. For one thread.
 */
public final class Server implements AutoCloseable {
    private static final Duration START_TIMEOUT = Duration.ofSeconds(90);

    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(60);

    private final String name;
    private final int port;
    private final ServerArguments arguments;
    private final Volume volume;
    private final Path log;
    private Host host;
    /** Null before the first start and after a deliberate stop, so a process here that is dead has exited by itself. */
    private @Nullable ServerProcess process;

    private CompletableFuture<Boolean> ready = CompletableFuture.completedFuture(false);

    Server(String name, Host host, int port, ServerArguments arguments, Volume volume, Path log) {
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

    /** Moves a stopped server and its disk to another host. It keeps its port numbers, so all its addresses change. */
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

    /** Starts a process unless one is running. Does not wait for it to be ready. */
    public void start() {
        if (isAlive()) {
            return;
        }
        if (process != null) {
            RunLog.info(name + " had exited by itself, with status " + process.awaitExit() + ": " + lastLogLine());
        }
        process = ServerProcess.start(jvm(), arguments.with("--bind", host.address()));
        ready = process.whenReady().completeOnTimeout(false, START_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
    }

    /** The variables are set by {@code env} inside the prefix, so that the library is not preloaded into {@code ip} too. */
    private JvmCommand jvm() {
        return ServerJvm.usingArchive()
                .withPrefix(
                        "ip",
                        "netns",
                        "exec",
                        host.namespace(),
                        "env",
                        "LD_PRELOAD=" + ServerJvm.BUILD.resolve("record_syncs.so"),
                        "SYNCED_DIR=" + volume.pageCache().copies())
                .withStandardError(ProcessBuilder.Redirect.appendTo(log.toFile()));
    }

    /** Waits for the ready line. Returns false if the server has exited, or was not ready within the start timeout. */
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

    /** Sends SIGKILL, and waits for the exit. */
    public void kill() {
        killAll(List.of(this));
    }

    /** Sends SIGKILL to every server before it waits for any, so that they fail together. */
    public static void killAll(List<Server> servers) {
        List<ServerProcess> processes = new ArrayList<>();
        for (Server server : servers) {
            if (server.process != null) {
                processes.add(server.process);
                server.process = null;
            }
        }
        ServerProcess.killAll(processes);
    }

    /** Sends SIGTERM, and waits for the clean shutdown. */
    public void stop() {
        checkState(
                requireNonNull(process).terminate(STOP_TIMEOUT),
                "%s did not stop within %s s",
                name,
                STOP_TIMEOUT.toSeconds());
        process = null;
    }

    public void pauseFor(Duration time) {
        ServerProcess running = requireNonNull(process);
        running.pause();
        Threads.sleep(time);
        running.resume();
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
