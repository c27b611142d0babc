package io.almagest.integration;

import io.almagest.rig.JvmCommand;
import io.almagest.rig.ServerArguments;
import io.almagest.rig.ServerProcess;

/** The JVM of the tests' child processes, which are many and short-lived: a small heap, and no optimising compiler. */
final class TestJvm {
    static final JvmCommand COMMAND =
            JvmCommand.onCurrentClassPath().withFlags("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1");

    private TestJvm() {}

    /** Starts a server on free ports, with these further JVM flags. */
    static ServerProcess start(ServerArguments arguments, String... flags) {
        return ServerProcess.start(COMMAND.withFlags(flags), arguments.onFreePorts());
    }
}
