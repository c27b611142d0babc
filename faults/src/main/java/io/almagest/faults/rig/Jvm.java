package io.almagest.faults.rig;

import io.almagest.cli.Main;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The command lines that run {@code almagest}, from what {@code bin/faults} has built. */
public final class Jvm {
    public static final Path ROOT = Path.of(System.getProperty("almagest.root"));

    static final Path BUILD = ROOT.resolve("faults/target");

    /** Only jars, since class-data sharing refuses a directory. */
    static final String CLASS_PATH = System.getProperty("almagest.serverClassPath");

    /**
     * Many JVMs share the machine and restart often, so they compile little and touch little memory. The Raft log is purged after a
     * few writes, and a replica is idle after a short pause.
     * ZooKeeper's log grows by 256 KiB and not by 64 MiB, since every sync compares the whole file with its copy.
     */
    private static final List<String> FLAGS = List.of(
            "-Xmx384m",
            "-Xmn16m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:-UsePerfData",
            "-XX:+ExitOnOutOfMemoryError",
            "-Xlog:disable",
            "-Xlog:all=warning,cds*=off:stderr",
            "-Dalmagest.snapshotBytes=262144",
            "-Dalmagest.idleMillis=2000",
            "-Dzookeeper.preAllocSize=256");

    private Jvm() {}

    static List<String> almagest(List<String> arguments) {
        return almagest("-XX:SharedArchiveFile=" + ClassArchive.FILE, arguments);
    }

    static List<String> almagest(String archiveFlag, List<String> arguments) {
        return Stream.of(
                        List.of(
                                Path.of(System.getProperty("java.home"), "bin", "java")
                                        .toString(),
                                archiveFlag),
                        FLAGS,
                        List.of("-cp", CLASS_PATH, Main.class.getName()),
                        arguments)
                .flatMap(List::stream)
                .toList();
    }
}
