package io.almagest.node.raft;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import com.google.protobuf.ByteString;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.StartupException;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Values;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.store.Storage;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** One shard on real Ratis and RocksDB. A copy of its files while it runs stands for a crash. */
class RaftHostTest {
    private static final ShardKey KEY = new ShardKey("0123456789abcdef0123456789ab", 7);
    private static final Space SPACE = Spaces.BUILT_IN.create(SpaceSettings.of("euclidean"));

    @TempDir
    Path root;

    private final Resources resources = new Resources();
    private RaftHost host;

    @AfterEach
    void stop() {
        resources.close();
    }

    private void start(String name) {
        Path directory = root.resolve(name);
        Storage storage = resources.add(new Storage(root.resolve("native")));
        Indexer indexer = resources.add(new Indexer());
        host = resources.add(new RaftHost(
                "node",
                Endpoint.loopback(0),
                directory.resolve("raft"),
                key -> new Shard(
                        key, storage.open(directory.resolve("objects")), directory.resolve("index"), indexer)));
        host.open(KEY).serve(SPACE, null);
        assertThat(Threads.waitUntil(() -> host.serving(KEY).isPresent(), Duration.ofSeconds(60)))
                .isTrue();
    }

    private static WriteCommand upsert(String writeId, String id, float... vector) {
        return WriteCommand.newBuilder()
                .setWriteId(ByteString.copyFromUtf8(writeId))
                .addUpserts(DataObject.newBuilder().setId(id).setValue(Values.toWire(new Datum.Dense(vector))))
                .build();
    }

    private Map<String, Float> contents() {
        Map<String, Float> contents = new HashMap<>();
        try (ShardView view = host.serving(KEY).orElseThrow().view().orElseThrow()) {
            view.objects().scanAfter("", object -> {
                contents.put(object.getId(), object.getValue().getVector().getValues(0));
                return true;
            });
            assertThat(view.index().objects()).isEqualTo(contents.size());
        }
        return contents;
    }

    /** Copies the files of a running shard, stops it, and returns the copy's open log. */
    private Path crashInto(String copy) throws IOException {
        try (Stream<Path> files = Files.walk(root.resolve("live"))) {
            for (Path file : files.toList()) {
                Files.copy(file, root.resolve(copy).resolve(root.resolve("live").relativize(file)));
            }
        }
        resources.close();
        return logs(copy).get(0);
    }

    private List<Path> logs(String name) throws IOException {
        try (Stream<Path> files = Files.list(root.resolve(name + "/raft/" + KEY.uuid() + "/current"))) {
            return files.filter(file -> file.getFileName().toString().startsWith("log_"))
                    .toList();
        }
    }

    private static int positionOf(String text, byte[] log) {
        return Bytes.indexOf(log, text.getBytes(UTF_8));
    }

    @Test
    void theKeyNamesTheGroupReversibly() {
        assertThat(KEY.uuid()).hasToString("01234567-89ab-cdef-0123-456789ab0007");
        assertThat(ShardKey.of(KEY.uuid())).isEqualTo(KEY);
    }

    @Test
    void aRetryNeverUndoesALaterWriteEvenAfterACrash() throws IOException {
        WriteCommand delete = WriteCommand.newBuilder()
                .setWriteId(ByteString.copyFromUtf8("d"))
                .addDeletes("b")
                .addDeletes("x")
                .build();
        start("live");
        host.commit(KEY, upsert("1", "a", 1));
        host.commit(KEY, upsert("2", "a", 2));
        host.commit(KEY, upsert("3", "b", 3));
        assertThat(host.commit(KEY, delete).getDeleted()).isEqualTo(1);
        host.commit(KEY, upsert("4", "b", 4));
        crashInto("crashed");

        start("crashed");
        host.commit(KEY, upsert("1", "a", 1));

        assertThat(host.commit(KEY, delete).getDeleted()).isEqualTo(1);
        assertThat(contents()).isEqualTo(Map.of("a", 2f, "b", 4f));
    }

    @Test
    void anEntryThatACrashCutShortIsDiscarded() throws IOException {
        start("live");
        host.commit(KEY, upsert("1", "whole", 1));
        host.commit(KEY, upsert("2", "torn", 2));
        Path log = crashInto("crashed");
        byte[] bytes = Files.readAllBytes(log);
        Arrays.fill(bytes, positionOf("torn", bytes), bytes.length, (byte) 0);
        Files.write(log, bytes);

        start("crashed");

        assertThat(contents()).containsOnlyKeys("whole");
    }

    @Test
    void damageBeforeTheEndOfTheLogIsRefusedAndNotSkipped() throws IOException {
        start("live");
        host.commit(KEY, upsert("1", "damaged", 1));
        host.commit(KEY, upsert("2", "later", 2));
        Path log = crashInto("crashed");
        byte[] bytes = Files.readAllBytes(log);
        bytes[positionOf("damaged", bytes)] ^= 1;
        Files.write(log, bytes);

        assertThatThrownBy(() -> start("crashed"))
                .isInstanceOf(StartupException.class)
                .hasMessageContaining("corrupted");
        assertThat(log).hasBinaryContent(bytes);
    }

    @Test
    void aGroupThatCrashedBeforeItsFirstEntryStartsAgain() throws IOException {
        Files.createDirectories(root.resolve("live/raft/" + KEY.uuid()));

        start("live");
        host.commit(KEY, upsert("1", "a", 1));

        assertThat(contents()).containsOnlyKeys("a");
    }

    @Test
    void theLogIsPurgedAndNothingIsLost() throws IOException {
        start("live");
        for (int i = 0; i < 400; i++) {
            float[] quarterMebibyte = new float[65_536];
            quarterMebibyte[0] = i;
            host.commit(KEY, upsert("" + i, "" + i % 50, quarterMebibyte));
        }
        Map<String, Float> before = contents();
        resources.close();

        assertThat(logs("live").stream().mapToLong(log -> log.toFile().length()).sum())
                .isLessThan(48 << 20);
        start("live");
        assertThat(contents()).hasSize(50).containsEntry("49", 399f).isEqualTo(before);
    }

    @Test
    void aViewOutlivesLaterWritesAndTheShardItself() {
        start("live");
        host.commit(KEY, upsert("1", "a", 1));

        try (ShardView view = host.serving(KEY).orElseThrow().view().orElseThrow()) {
            host.commit(KEY, upsert("2", "a", 2));
            host.remove(KEY);

            assertThat(view.objects().get("a")).contains(upsert("1", "a", 1).getUpserts(0));
            assertThat(host.serving(KEY)).isEmpty();
        }
    }
}
