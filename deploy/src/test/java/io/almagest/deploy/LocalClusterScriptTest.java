package io.almagest.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Almagest;
import io.almagest.client.Data;
import io.almagest.client.RemoteCollection;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the script, and through it the launcher and the packaged jars. */
class LocalClusterScriptTest {
    @Test
    void itStartsFiveProcessesAndStopsThemAgain(@TempDir Path directory) throws Exception {
        Process script = new ProcessBuilder(
                        "./local-cluster", directory.resolve("with space").toString(), "0")
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        List<ProcessHandle> servers;
        try {
            String ready = script.inputReader().readLine();
            assertThat(ready).startsWith("ready local-cluster ");
            servers = script.children().toList();
            try (Almagest almagest = Almagest.connect(ready.substring(ready.lastIndexOf(' ') + 1))) {
                RemoteCollection points = almagest.create("points", "euclidean");
                points.upsert(List.of(Data.object("a", Data.vector(3, 4))));

                assertThat(points.describe().getShards()).isEqualTo(3);
                assertThat(points.knn(Data.vector(0, 0), 1).getHits(0).getDistance())
                        .isEqualTo(5);
            }
        } finally {
            script.destroy();
            script.waitFor();
        }

        assertThat(servers).hasSize(5).noneMatch(ProcessHandle::isAlive);
    }
}
