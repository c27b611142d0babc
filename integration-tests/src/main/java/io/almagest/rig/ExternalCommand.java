package io.almagest.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;

/** Runs a program to completion, with no shell. If it fails, throws IllegalStateException with its output. */
public final class ExternalCommand {
    private ExternalCommand() {}

    public static void run(Object... command) {
        run(new ProcessBuilder(Arrays.stream(command).map(Object::toString).toList()));
    }

    public static void run(ProcessBuilder command) {
        try {
            Process process = command.redirectErrorStream(true).start();
            String output = new String(process.getInputStream().readAllBytes(), UTF_8);
            if (Threads.await(process.onExit()).exitValue() != 0) {
                throw new IllegalStateException(String.join(" ", command.command()) + " failed: " + output);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
