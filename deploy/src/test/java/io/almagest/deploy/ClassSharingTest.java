package io.almagest.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The launcher's archives of classes, in an unpacked distribution. */
@Timeout(300)
class ClassSharingTest {
    private static final String VERSION = "almagest " + System.getProperty("almagest.version") + "\n";

    @TempDir
    Path temporary;

    private Path home;
    private Path archives;
    private Path cache;

    @BeforeEach
    void unpack() throws Exception {
        String name = "almagest-" + System.getProperty("almagest.version");
        assertThat(new ProcessBuilder("tar", "-xzf", "../cli/target/" + name + ".tar.gz", "-C", temporary.toString())
                        .start()
                        .waitFor())
                .isZero();
        home = temporary.resolve(name);
        archives = home.resolve("cds");
        cache = Files.createDirectory(temporary.resolve("user's cache"));

        // The whole list takes several times as long to archive.
        Path list = home.resolve("lib/client.classlist");
        Files.write(
                list,
                Files.readAllLines(list).stream()
                        .filter("io/almagest/cli/Main"::equals)
                        .toList());
    }

    private Process start(String javaOptions, String... arguments) throws IOException {
        ProcessBuilder command = new ProcessBuilder(
                        Stream.concat(Stream.of(home.resolve("bin/almagest").toString()), Stream.of(arguments))
                                .toList())
                .directory(temporary.toFile())
                .redirectErrorStream(true);
        command.environment().put("JAVA_OPTS", javaOptions);
        command.environment().put("XDG_CACHE_HOME", cache.toString());
        return command.start();
    }

    private static String outputOf(Process process) throws Exception {
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return output;
    }

    /** Has the JVM only load the main class, which must print nothing, and returns whether that came from an archive. */
    private boolean shares(String javaOptions) throws Exception {
        assertThat(outputOf(start(javaOptions + " --dry-run -Xlog:class+load:file=loaded::filecount=0")))
                .isEmpty();
        return Files.readString(temporary.resolve("loaded")).contains("io.almagest.cli.Main source: shared objects");
    }

    /** Waits for the background writer to publish an archive that is not one of these, and to finish. */
    private Path awaitArchiveOtherThan(Path... known) throws Exception {
        while (true) {
            List<Path> added = new ArrayList<>(files());
            added.removeAll(List.of(known));
            if (added.size() == 1 && added.get(0).toString().endsWith(".jsa")) {
                return added.get(0);
            }
            Thread.sleep(100);
        }
    }

    private List<Path> files() throws IOException {
        if (!Files.exists(archives)) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(archives)) {
            return files.toList();
        }
    }

    @Test
    void concurrentFirstRunsWriteOneArchiveWhichLaterRunsUseUnlessItIsUnfit() throws Exception {
        for (Process first : List.of(start("--dry-run"), start("--dry-run"), start("--dry-run"))) {
            assertThat(outputOf(first)).isEmpty();
        }
        Path archive = awaitArchiveOtherThan();

        assertThat(shares("")).isTrue();
        assertThat(shares("-Xshare:off")).isFalse();
        assertThat(shares("-XX:-UseCompressedOops")).isFalse();

        Files.setPosixFilePermissions(archive, PosixFilePermissions.fromString("rw-------"));
        try (RandomAccessFile damaged = new RandomAccessFile(archive.toFile(), "rw")) {
            damaged.seek(1 << 20);
            damaged.writeBytes("damage".repeat(1000));
            assertThat(shares("")).isFalse();

            damaged.setLength(damaged.length() / 2);
            assertThat(shares("")).isFalse();
        }
    }

    @Test
    void aNewBuildWithTheSameSizeAndTimeGetsItsOwnArchiveAndTheOldestGoes() throws Exception {
        Path oldest = Files.createFile(Files.createDirectory(archives).resolve("client-1.jsa"));
        Files.setLastModifiedTime(oldest, FileTime.from(Instant.EPOCH));
        assertThat(shares("")).isFalse();
        Path previous = awaitArchiveOtherThan(oldest);

        Path jar = home.resolve("almagest.jar");
        FileTime time = Files.getLastModifiedTime(jar);
        byte[] bytes = Files.readAllBytes(jar);
        bytes[10] ^= 1; // The first entry's time, in its local header.
        Files.setLastModifiedTime(Files.write(jar, bytes), time);

        assertThat(shares("")).isFalse();
        Path current = awaitArchiveOtherThan(oldest, previous);
        assertThat(shares("")).isTrue();
        assertThat(files()).containsExactlyInAnyOrder(previous, current);
    }

    @Test
    void anInstallationThatIsNotTheUsersToWriteHasItsArchiveInTheUsersCache() throws Exception {
        if (System.getProperty("user.name").equals("root")) {
            Files.setAttribute(home, "unix:uid", 1);
        }
        Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("r-xr-xr-x"));
        archives = cache.resolve("almagest");

        assertThat(shares("")).isFalse();
        awaitArchiveOtherThan();

        assertThat(shares("")).isTrue();
        assertThat(home.resolve("cds")).doesNotExist();
    }

    /** JDK 17 shares none of a jar's classes if its path has a space (JDK-8339460), so that is not asserted. */
    @Test
    void anInstallationWithASpaceInItsPathWritesAnArchiveAndRunsQuietlyWithIt() throws Exception {
        home = Files.move(home, temporary.resolve("with space"));
        archives = home.resolve("cds");

        assertThat(shares("")).isFalse();
        awaitArchiveOtherThan();

        assertThat(outputOf(start("", "--version"))).isEqualTo(VERSION);
    }

    @Test
    void aCommandRunsQuietlyWhereNoArchiveCanBeWritten() throws Exception {
        Files.createFile(archives);

        assertThat(shares("")).isFalse();
    }
}
