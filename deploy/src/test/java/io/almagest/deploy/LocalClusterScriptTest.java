package io.almagest.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the script, and through it the launcher, the packaged jars and the example plug-in. */
class LocalClusterScriptTest {
    @TempDir
    Path directory;

    private String almagest(String server, String... arguments) throws Exception {
        ProcessBuilder command = new ProcessBuilder(Stream.concat(Stream.of("../bin/almagest"), Stream.of(arguments))
                        .toList())
                .redirectErrorStream(true);
        command.environment().put("ALMAGEST_SERVER", server);
        return new String(command.start().getInputStream().readAllBytes(), UTF_8);
    }

    @Test
    void fiveProcessesServeAPluginAndStopAgain() throws Exception {
        Path cities = Files.writeString(
                directory.resolve("cities.csv"), "id,lat,lon\nAlexandria,31.2,29.92\nSyene,24.09,32.9\nThule,66,-19\n");
        ProcessBuilder cluster = new ProcessBuilder(
                        "./local-cluster", directory.resolve("with space").toString(), "0")
                .redirectError(ProcessBuilder.Redirect.INHERIT);
        cluster.environment().put("ALMAGEST_PLUGINS", "../examples/plugin/target/great-circle.jar");
        Process script = cluster.start();
        List<ProcessHandle> servers;
        try {
            String ready = script.inputReader().readLine();
            assertThat(ready).startsWith("ready local-cluster ");
            String address = ready.substring(ready.lastIndexOf(' ') + 1);
            servers = script.children().toList();

            assertThat(almagest(address, "import", "cities", cities.toString(), "--distance", "great-circle"))
                    .contains("3 shards, 3 objects, 3 pivots");
            assertThat(almagest(address, "search", "cities", "--query", "31.2,29.92", "--radius", "1000"))
                    .containsPattern("2 +Syene +843\\.")
                    .doesNotContain("Thule");
            assertThat(almagest(address, "search", "cities", "--query", "91,0", "-k", "1"))
                    .contains("a latitude within ±90");
        } finally {
            script.destroy();
            script.waitFor();
        }

        assertThat(servers).hasSize(5).noneMatch(ProcessHandle::isAlive);
    }
}
