package io.almagest.bench.speed;

import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.almagest.cli.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.stream.Stream;

/** Server processes on loopback, in a temporary directory that goes when they do. */
final class Servers implements AutoCloseable {
    private final Path directory = Files.createTempDirectory("almagest-bench");
    private final Deque<Process> processes = new ConcurrentLinkedDeque<>();

    Servers() throws IOException {}

    /** Starts ZooKeeper, shard nodes and a coordinator, and returns the coordinator's address. */
    String cluster(int nodes) throws IOException {
        return cluster(nodes, List.of());
    }

    String cluster(int nodes, String heap) throws IOException {
        return cluster(nodes, asLaunched(heap));
    }

    private String cluster(int nodes, List<String> nodeFlags) throws IOException {
        String zooKeeper = start(List.of(), "zookeeper", "--data-dir", path("zookeeper"));
        for (int node = 0; node < nodes; node++) {
            start(nodeFlags, "shard-node", "--zookeeper", zooKeeper, "--data-dir", path("node-" + node));
        }
        return start(List.of(), "coordinator", "--zookeeper", zooKeeper);
    }

    String standalone(String heap) throws IOException {
        return start(asLaunched(heap), "standalone", "--data-dir", path("standalone"));
    }

    private static List<String> asLaunched(String heap) {
        return List.of("-Xmx" + heap, "-XX:+ExitOnOutOfMemoryError", "-XX:+ExplicitGCInvokesConcurrent");
    }

    private String path(String name) {
        return directory.resolve(name).toString();
    }

    private String start(List<String> flags, String... arguments) throws IOException {
        ProcessBuilder command = Jvm.running(Main.class, flags, List.of(arguments));
        command.environment().put("ALMAGEST_PORT", "0");
        processes.push(command.start());
        String ready =
                requireNonNull(processes.element().inputReader().readLine(), "a server ended before it was ready");
        return ready.substring(ready.lastIndexOf(' ') + 1);
    }

    /** The bytes in the files whose paths contain this. */
    long bytes(String part) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            return files.filter(
                            file -> Files.isRegularFile(file) && file.toString().contains(part))
                    .mapToLong(file -> file.toFile().length())
                    .sum();
        }
    }

    Path directory() {
        return directory;
    }

    /** Safe for any thread. */
    List<ProcessHandle> running() {
        return processes.stream().map(Process::toHandle).toList();
    }

    /** As kill -9. */
    void kill() {
        processes.forEach(Process::destroyForcibly);
        stop();
    }

    void stop() {
        while (!processes.isEmpty()) {
            processes.element().destroy();
            processes.pop().onExit().join();
        }
    }

    @Override
    public void close() throws IOException {
        stop();
        MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
}
