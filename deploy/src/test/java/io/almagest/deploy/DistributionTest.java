package io.almagest.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The archive, away from the checkout. */
class DistributionTest {
    private static String run(Path directory, String... command) throws Exception {
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return output;
    }

    @Test
    void itRunsUnpackedAnywhere(@TempDir Path temporary) throws Exception {
        Path home = Files.createDirectory(temporary.resolve("with space"));
        String name = "almagest-" + System.getProperty("almagest.version");
        run(
                home,
                "tar",
                "-xzf",
                Path.of("../cli/target", name + ".tar.gz").toAbsolutePath().toString());
        Path link = Files.createSymbolicLink(temporary.resolve("almagest"), home.resolve(name + "/bin/almagest"));
        Files.writeString(temporary.resolve("points.csv"), "id,x,y\na,3,4\nb,9,9\n");

        assertThat(run(
                        temporary,
                        link.toString(),
                        "search",
                        "--data",
                        "points.csv",
                        "--distance",
                        "euclidean",
                        "--query",
                        "0,0",
                        "-k",
                        "1",
                        "--format",
                        "csv"))
                .contains("0,1,a,5");
        try (JarFile jar = new JarFile(home.resolve(name + "/almagest.jar").toFile())) {
            assertThat(jar.getManifest()
                            .getMainAttributes()
                            .getValue("Class-Path")
                            .split(" ", -1))
                    .hasSizeGreaterThan(50)
                    .allSatisfy(library ->
                            assertThat(home.resolve(name).resolve(library)).exists());
        }
    }
}
