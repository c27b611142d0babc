package io.almagest.integration;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.ServerContext;
import io.almagest.index.Spaces;
import io.almagest.standalone.StandaloneCluster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What each release stored still opens, and its commands still exist. {@code releases/freeze} records them. */
class ReleasesTest {
    @TempDir
    Path directory;

    static List<Path> releases() throws IOException {
        try (Stream<Path> entries = Files.list(Path.of("../releases"))) {
            return entries.filter(Files::isDirectory).toList();
        }
    }

    @ParameterizedTest
    @MethodSource("releases")
    void itsDataDirectoryOpensAndItsBackupRestores(Path release) throws IOException {
        unpack(release.resolve("data.zip"));
        try (StandaloneCluster cluster = StandaloneCluster.start(
                directory.resolve("data"), ListenAddress.loopback(0), 1, Spaces.BUILT_IN, ServerContext.insecure())) {
            Map<String, String> server = Map.of("ALMAGEST_SERVER", cluster.address());
            List<String> names = List.of("vectors", "texts", "sets", "bits", "signatures");
            for (String name : names) {
                assertHolds(name, server);
                Run.of(server, "drop", name).succeeded();
            }

            Run.of(server, "restore", release.resolve("backup.zip")).succeeded();
            for (String name : names) {
                assertHolds(name, server);
            }
        }
    }

    private void assertHolds(String name, Map<String, String> server) throws IOException {
        assertThat(Run.of(server, "export", name).succeeded().lines())
                .hasSizeGreaterThan(30)
                .containsExactlyInAnyOrderElementsOf(
                        Files.readAllLines(directory.resolve("expected/" + name + ".jsonl")));
        assertThat(Run.of(server, "search", name, "--id", 2, "-k", 7, "--where", "n != 3", "--format", "csv")
                        .succeeded())
                .isEqualTo(Files.readString(directory.resolve("expected/" + name + ".csv")));
    }

    private void unpack(Path archive) throws IOException {
        try (ZipInputStream zip = new ZipInputStream(Files.newInputStream(archive))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                if (entry.isDirectory()) {
                    Files.createDirectories(directory.resolve(entry.getName()));
                } else {
                    Files.copy(zip, directory.resolve(entry.getName()));
                }
            }
        }
    }

    @ParameterizedTest
    @MethodSource("releases")
    void itsCommandsAndOptionsRemain(Path release) throws IOException {
        assertThat(Files.readAllLines(release.resolve("commands.txt")))
                .isNotEmpty()
                .allSatisfy(line -> {
                    List<String> words = List.of(line.strip().split(" "));
                    assertThat(Run.of(Map.of(), "help", words.get(0))
                                    .succeeded()
                                    .split("[\\s,=]+"))
                            .containsAll(words);
                });
    }
}
