package io.almagest.node.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Floats;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Threads;
import io.almagest.node.store.LogPosition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.util.SizeInBytes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a power cut can leave of a shard with one replica, and what it cannot. */
class PowerCutTest extends OneShard {
    private static final int PAGE = 4096;

    private static float[] noise(int length) {
        Random random = new Random(length);
        return Floats.toArray(random.doubles(length).boxed().toList());
    }

    /** Leaves "before" and "after" a write of five pages, with the applied index of "after" as it was before. */
    private Path writeFivePages() throws IOException {
        start("live");
        replica().commit(upsert("1", "acknowledged", noise(5000)));
        copy("live", "before");
        replica().commit(upsert("2", "torn", noise(5000)));
        Path log = crashInto("after");
        Path applied = root.resolve("after").relativize(log.getParent().resolveSibling("applied"));
        Files.copy(
                root.resolve("before").resolve(applied),
                root.resolve("after").resolve(applied),
                StandardCopyOption.REPLACE_EXISTING);
        return log;
    }

    @Test
    void theShardOpensWithoutAWriteWhoseFirstPageWasLost() throws IOException {
        Path log = writeFivePages();
        byte[] old = Files.readAllBytes(logs("before").get(0));
        byte[] bytes = Files.readAllBytes(log);
        int page = Arrays.mismatch(old, bytes) / PAGE * PAGE;
        System.arraycopy(old, page, bytes, page, PAGE);
        Files.write(log, bytes);

        start("after");
        replica().commit(upsert("3", "later", 1));

        assertThat(contents()).containsOnlyKeys("acknowledged", "later");
    }

    @ParameterizedTest
    @ValueSource(ints = {512, PAGE})
    void anySubsetOfUnsyncedBlocksLeavesALogThatRatisReads(int block) throws IOException {
        Path log = writeFivePages();
        byte[] old = Files.readAllBytes(logs("before").get(0));
        byte[] written = Files.readAllBytes(log);
        int first = Arrays.mismatch(old, written);
        Random random = new Random(block);

        for (int trial = 0; trial < 200; trial++) {
            byte[] bytes = written.clone();
            double lossRate = Math.pow(random.nextDouble(), 2);
            for (int at = 0; at < old.length; at += block) {
                if (random.nextDouble() < lossRate) {
                    System.arraycopy(old, at, bytes, at, Math.min(block, old.length - at));
                }
            }
            int length = random.nextInt(4) == 0 ? first + random.nextInt(10_000) : bytes.length;
            Files.write(log, Arrays.copyOf(bytes, length));
            int whole = length == bytes.length && Arrays.equals(bytes, written) ? 3 : 2;

            LogCheck.of(log.getParent(), LogPosition.NONE, 1).repair();

            assertThat(LogSegment.readSegmentFile(
                            log.toFile(),
                            LogSegmentPath.matchLogSegment(log).getStartEnd(),
                            SizeInBytes.valueOf(RaftSettings.MAX_ENTRY_BYTES),
                            CorruptionPolicy.EXCEPTION,
                            null,
                            null))
                    .as("entries in trial %d", trial)
                    .isEqualTo(whole);
        }
    }

    @Test
    void aFlippedBitIsDamageEvenBeyondTheAppliedIndex() throws IOException {
        Path log = writeFivePages();
        byte[] bytes = Files.readAllBytes(log);
        bytes[positionOf("torn", bytes) + 9000] ^= 4;
        Files.write(log, bytes);

        assertDamaged("after", "corrupted");
    }

    @Test
    void aLostPageOfAnAcknowledgedWriteIsDamage() throws IOException {
        Path log = writeFivePages();
        byte[] bytes = Files.readAllBytes(log);
        Arrays.fill(bytes, PAGE, 2 * PAGE, (byte) 0);
        Files.write(log, bytes);

        assertDamaged("after", "had applied entry 1");
        assertThat(log).hasBinaryContent(bytes);
    }

    @Test
    void renamesAndPurgesThatWereUndoneDoNoHarm() throws IOException {
        start("live");
        Map<String, Float> expected = new HashMap<>();
        for (int i = 0; i < 8; i++) {
            replica().commit(upsert("" + i, "" + i, new float[65_536]));
            expected.put("" + i, 0f);
            if (i == 3) {
                replica().shard().persist();
            }
        }
        Path log = crashInto("crashed");
        List<LogFile> files = LogFile.list(log.getParent());
        Files.delete(files.get(1).path());
        LogFile lastClosed = files.get(files.size() - 2);
        Files.move(lastClosed.path(), LogFile.openPath(log.getParent(), lastClosed.start()));
        Files.writeString(log.resolveSibling("raft-meta"), "term=0\nvotedFor=\n");

        start("crashed");

        assertThat(contents()).isEqualTo(expected);
    }

    @Test
    void aTornRecordAtTheEndOfTheManifestIsMadeUpFromTheLog() throws IOException {
        start("live");
        replica().commit(upsert("1", "a", 1));
        crashInto("crashed");
        // A record of 9,000 bytes, of which only the start and the end reached the disk.
        byte[] torn = Arrays.copyOf(new byte[] {1, 2, 3, 4, 0x28, 0x23, 1, 5, 6, 7}, 7 + 9000);
        Arrays.fill(torn, 8000, torn.length, (byte) 8);
        Files.write(storeFile("crashed", "MANIFEST"), torn, StandardOpenOption.APPEND);

        start("crashed");

        assertThat(contents()).containsOnlyKeys("a");
    }

    @Test
    void aManifestThatLostWhatTheLogNoLongerHasIsDamageAndItsTablesAreKept() throws IOException {
        start("live");
        replica().commit(upsert("1", "a", 1));
        long early = Files.size(storeFile("live", "MANIFEST"));
        replica().hibernate();
        Path log = crashInto("crashed");
        Path table = storeFile("crashed", ".sst");
        Disk.truncate(storeFile("crashed", "MANIFEST"), early);
        Files.delete(log.getParent().resolveSibling("applied"));

        assertThatThrownBy(() -> LogCheck.of(log.getParent(), LogPosition.NONE, -1))
                .hasMessageContaining("lacks the entries");
        assertThat(open("crashed", false).getDamaged()).isTrue();
        assertThat(table).exists();
    }

    @Test
    @Tag("slow")
    void anErrorInReadingIsNoDamageAndPasses() throws IOException {
        start("live");
        replica().commit(upsert("1", "a", 1));
        Path log = crashInto("crashed");
        Path away = Files.move(log, root.resolve("away"));
        Files.createSymbolicLink(log, log);

        assertThat(open("crashed", false).getFault()).contains("symbolic link");
        // Long enough for three attempts, after which a failure of an unknown kind counts as damage.
        assertThat(Threads.waitUntil(() -> replicas.reports("").get(0).getDamaged(), Duration.ofSeconds(12)))
                .isFalse();
        Files.move(away, log, StandardCopyOption.REPLACE_EXISTING);

        eventually("it serves", () -> replicas.reports("").get(0).getServing());
        assertThat(contents()).containsOnlyKeys("a");
    }
}
