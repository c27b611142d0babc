package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.almagest.cli.Main;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** A server in a process of its own, on a free port. */
final class ServerProcess implements AutoCloseable {
    private final Process process;
    private String address;

    ServerProcess(Object... arguments) throws IOException {
        this(command("-XX:TieredStopAtLevel=1", arguments));
    }

    ServerProcess(ProcessBuilder command) throws IOException {
        this.process = command.start();
    }

    static ProcessBuilder command(String jvmFlag, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:+UseSerialGC",
                jvmFlag,
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName()));
        Arrays.stream(arguments).map(Object::toString).forEach(command::add);
        ProcessBuilder builder = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
        builder.environment().put("ALMAGEST_PORT", "0");
        return builder;
    }

    /** Waits until it is ready. */
    String address() throws IOException {
        if (address == null) {
            String line = process.inputReader().readLine();
            assertThat(line).startsWith("ready ");
            address = line.substring(line.lastIndexOf(' ') + 1);
        }
        return address;
    }

    /** The ports that Linux says it listens on. */
    List<Integer> ports() throws IOException {
        Path itself = Path.of("/proc/" + process.pid());
        Set<String> sockets = new HashSet<>();
        try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(itself.resolve("fd"))) {
            for (Path descriptor : descriptors) {
                try {
                    sockets.add(Files.readSymbolicLink(descriptor).toString());
                } catch (NoSuchFileException closedMeanwhile) {
                    // Then it was no listener.
                }
            }
        }
        List<Integer> ports = new ArrayList<>();
        for (Path table : List.of(itself.resolve("net/tcp"), itself.resolve("net/tcp6"))) {
            for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
                List<String> columns = Splitter.on(' ').omitEmptyStrings().splitToList(line);
                if (columns.get(3).equals("0A") && sockets.contains("socket:[" + columns.get(9) + "]")) {
                    ports.add(Integer.parseInt(columns.get(1).replaceFirst(".*:", ""), 16));
                }
            }
        }
        return ports;
    }

    int awaitExit() throws InterruptedException {
        assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
        return process.exitValue();
    }

    void terminate() throws InterruptedException {
        process.destroy();
        assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
    }

    /** As kill -9. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
