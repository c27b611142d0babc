package io.almagest.cluster.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import com.google.protobuf.StringValue;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Health;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryNTimes;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A standalone ZooKeeper server whose disk fails, or loses power. */
class EmbeddedZooKeeperTest {
    @TempDir
    Path directory;

    private final Resources resources = new Resources();

    @AfterEach
    void stop() {
        resources.close();
    }

    private EmbeddedZooKeeper start() {
        return resources.add(EmbeddedZooKeeper.start(directory, ListenAddress.loopback(0), List.of(), Security.OFF));
    }

    private Blobs blobsOf(EmbeddedZooKeeper server) {
        return new Blobs(resources.add(ZooKeeperSession.connect(server.address(), Security.OFF)));
    }

    private static void eventually(BooleanSupplier condition) {
        assertThat(Threads.waitUntil(condition, Duration.ofSeconds(60))).isTrue();
    }

    @Test
    void afterADiskErrorItSaysSoAndStartsAgain() throws IOException {
        String blob = blobsOf(start()).write(StringValue.of("kept"));
        resources.close();
        EmbeddedZooKeeper server = start();
        Health health = new Health();
        resources.add(server.reportTo(health));
        assertThat(health.problems()).isEmpty();

        // Its next change begins a new log, which it then cannot create.
        Path files = directory.resolve("data/version-2");
        Path away = Files.move(files, directory.resolve("away"));
        Files.createFile(files);
        CuratorFramework client =
                resources.add(CuratorFrameworkFactory.newClient(server.address(), new RetryNTimes(0, 0)));
        client.start();
        eventually(() -> !Health.allowServing(health.problems()));

        Files.delete(files);
        Files.move(away, files);
        eventually(() -> health.problems().isEmpty());
        assertThat(blobsOf(server).read(blob, StringValue.parser())).contains(StringValue.of("kept"));
    }

    @Test
    void aDamagedLengthIsNotTakenForATornEnd() throws IOException {
        Blobs blobs = blobsOf(start());
        IntStream.range(0, 20).forEach(i -> blobs.write(StringValue.of("later")));
        resources.close();
        Path log = directory.resolve("data/version-2/log.1");
        byte[] bytes = Files.readAllBytes(log);
        bytes[16 + Long.BYTES + 1] ^= 1;
        Files.write(log, bytes);

        assertThatThrownBy(this::start).hasMessageContaining("corrupted at byte 16");
        assertThat(log).hasBinaryContent(bytes);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTornLastChangeIsDiscardedButAFlippedBitIsRefused(boolean torn) throws IOException {
        Blobs blobs = blobsOf(start());
        String kept = blobs.write(StringValue.of("kept"));
        blobs.write(StringValue.of("x".repeat(20_000)));
        resources.close();
        Path log = directory.resolve("data/version-2/log.1");
        byte[] bytes = Files.readAllBytes(log);
        int page = (Bytes.indexOf(bytes, "xxxx".getBytes(UTF_8)) / 4096 + 1) * 4096;
        Arrays.fill(bytes, page, page + (torn ? 4096 : 1), (byte) (torn ? 0 : 'y'));
        Files.write(log, bytes);

        if (torn) {
            assertThat(blobsOf(start()).read(kept, StringValue.parser())).contains(StringValue.of("kept"));
        } else {
            assertThatThrownBy(this::start).hasMessageContaining("cannot load ZooKeeper's data");
        }
    }
}
