package io.almagest.cli.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cli.Main;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A server in a process of its own, on a free port. */
final class ServerProcess implements AutoCloseable {
    private final Process process;
    private String address;

    ServerProcess(Object... arguments) throws IOException {
        this.process = command("-XX:TieredStopAtLevel=1", arguments).start();
    }

    static ProcessBuilder command(String jvmFlag, Object... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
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
