package io.almagest.faults.testbed;

import io.almagest.rig.JvmCommand;
import java.nio.file.Path;
import java.util.List;

/** The JVM that runs the servers of a fault test, on the jars that {@code bin/faults} has built. */
public final class ServerJvm {
    public static final Path ROOT = Path.of(System.getProperty("almagest.root"));

    static final Path BUILD = ROOT.resolve("faults/target");

    /** Only jars, since class-data sharing refuses a directory. */
    static final String CLASS_PATH = System.getProperty("almagest.serverClassPath");

    /**
     * Many JVMs share the machine and restart often, so they compile little and touch little memory. The Raft log is purged
     * after a few writes and a replica counts as idle after a short pause, so that a short run exercises both. ZooKeeper
     * preallocates its log by 256 KiB and not by 64 MiB, since every sync compares the whole file with its {@link PageCache} copy.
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

    private ServerJvm() {}

    /** Loads its classes from the {@link ClassArchive}. */
    static JvmCommand usingArchive() {
        return command("-XX:SharedArchiveFile=" + ClassArchive.FILE);
    }

    /** Writes the {@link ClassArchive} when it exits. */
    static JvmCommand writingArchive() {
        return command("-XX:ArchiveClassesAtExit=" + ClassArchive.FILE);
    }

    private static JvmCommand command(String archiveFlag) {
        return JvmCommand.onClassPath(CLASS_PATH).withFlags(archiveFlag).withFlags(FLAGS);
    }
}
