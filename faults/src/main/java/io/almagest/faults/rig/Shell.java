package io.almagest.faults.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;

/** Runs the system's tools. Arguments are passed as they are, with no shell between. */
final class Shell {
    private Shell() {}

    static void run(Object... command) {
        List<String> words = Arrays.stream(command).map(Object::toString).toList();
        try {
            Process process =
                    new ProcessBuilder(words).redirectErrorStream(true).start();
            String said = new String(process.getInputStream().readAllBytes(), UTF_8);
            if (Threads.await(process.onExit()).exitValue() != 0) {
                throw new IllegalStateException(String.join(" ", words) + " failed: " + said);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
