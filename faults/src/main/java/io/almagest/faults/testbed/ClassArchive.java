package io.almagest.faults.testbed;

import com.google.common.base.Splitter;
import io.almagest.client.Almagest;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Threads;
import io.almagest.rig.ServerArguments;
import io.almagest.rig.ServerProcess;
import io.almagest.v1.Consistency;
import io.almagest.v1.CreateRequest;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** An archive of the servers' classes, already parsed and verified (AppCDS), which shortens each restart. */
public final class ClassArchive {
    static final Path FILE = ServerJvm.BUILD.resolve("servers.jsa");

    private ClassArchive() {}

    /** Rebuilds the archive, unless it is newer than every jar, from the classes that a short standalone run loads. */
    public static void refresh() {
        long archivedAt = FILE.toFile().lastModified();
        if (Splitter.on(File.pathSeparator)
                .splitToStream(ServerJvm.CLASS_PATH)
                .allMatch(jar -> new File(jar).lastModified() < archivedAt)) {
            return;
        }
        RunLog.info("archiving the servers' classes");
        Path data = ServerJvm.BUILD.resolve("training");
        Path log = ServerJvm.BUILD.resolve("training.log");
        Disk.delete(data);
        Disk.delete(FILE);
        ServerProcess server = ServerProcess.start(
                ServerJvm.writingArchive().withStandardError(ProcessBuilder.Redirect.to(log.toFile())),
                ServerArguments.standalone(data).with("--nodes", 2).onFreePorts());
        try {
            if (!Threads.await(server.whenReady())) {
                throw new IllegalStateException("a standalone server does not start; see " + log);
            }
            exercise(server.address());
        } finally {
            server.terminate();
            Disk.delete(data);
        }
        if (!Files.exists(FILE)) {
            RunLog.info("this JVM made no archive, so servers will start more slowly; see " + log);
        }
    }

    private static void exercise(String address) {
        try (Almagest client = Almagest.connect(address)) {
            client.create(CreateRequest.newBuilder()
                    .setName("training")
                    .setDistance("euclidean")
                    .setShards(1)
                    .setReplicas(2)
                    .build());
            RemoteCollection collection = client.collection("training").withConsistency(Consistency.CONSISTENCY_STRONG);
            collection.upsert(IntStream.range(0, 3000)
                    .mapToObj(i -> Data.object("" + i, Data.vector(i % 50, i % 61), Map.of("number", i)))
                    .toList());
            collection.delete(List.of("0"));
            collection.reindex();
            collection.awaitIndexed();
            collection.knn(Data.vector(0, 0), 10);
            collection.range(Data.vector(0, 0), 5);
            client.status();
        }
    }
}
