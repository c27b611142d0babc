package io.almagest.bench.speed;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.almagest.rig.JvmCommand;
import io.almagest.rig.ProcessCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A {@link ProcessCluster} with this JVM's flags, in a temporary directory that is deleted on close. */
final class TemporaryCluster implements AutoCloseable {
    private final Path directory = Files.createTempDirectory("almagest-bench");
    private final ProcessCluster processes = new ProcessCluster(directory, JvmCommand.likeCurrentJvm());

    TemporaryCluster() throws IOException {}

    /** Starts a cluster whose shard nodes have this maximum heap, such as "1g", and returns the coordinator's address. */
    String start(int nodes, String heap) {
        return processes.start(nodes, serverFlags(heap));
    }

    String startStandalone(String heap) {
        return processes.startStandalone(serverFlags(heap));
    }

    /** The maximum heap, and the flags that {@code bin/almagest} gives a server. */
    private static List<String> serverFlags(String heap) {
        return List.of("-Xmx" + heap, "-XX:+ExitOnOutOfMemoryError", "-XX:+ExplicitGCInvokesConcurrent");
    }

    Path directory() {
        return directory;
    }

    ProcessCluster processes() {
        return processes;
    }

    @Override
    public void close() throws IOException {
        processes.terminate();
        MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE);
    }
}
