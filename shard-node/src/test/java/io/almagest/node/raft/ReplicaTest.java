package io.almagest.node.raft;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Bytes;
import com.google.protobuf.ByteString;
import io.almagest.cluster.catalog.CollectionModels;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.Endpoint;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.cluster.wire.Values;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardFiles;
import io.almagest.node.shard.ShardKey;
import io.almagest.node.shard.ShardView;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.Storage;
import io.almagest.node.v1.ShardAt;
import io.almagest.node.v1.ShardReport;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import io.grpc.Deadline;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One shard on real Ratis and RocksDB. A copy of its files while it runs stands for a crash. */
class ReplicaTest {
    private static final ShardKey KEY = new ShardKey("0123456789abcdef0123456789ab", 7);
    private static final Space SPACE = Spaces.BUILT_IN.create(SpaceSettings.of("euclidean"));

    @TempDir
    Path root;

    private final Resources resources = new Resources();
    private Replicas replicas;

    @AfterEach
    void stop() {
        resources.close();
    }

    /** Opens the shard in this directory, as its founder if that is the first, and returns how that went. */
    private ShardReport open(String name, boolean founding) {
        ShardFiles files = new ShardFiles(root.resolve(name), resources.add(new Storage(root.resolve("native"))));
        Indexer indexer = resources.add(new Indexer());
        RaftHost host = resources.add(new RaftHost("node", Endpoint.loopback(0), files.raftRoot(), Security.OFF));
        replicas = resources.add(
                new Replicas(new Replicas.Parts(host, files, indexer, resources.add(new ShardCopier(Security.OFF)))));
        place(ShardPlacement.newBuilder().addNodes("node").setFounding(founding));

        assertThat(Threads.waitUntil(replicas::areReady, Duration.ofSeconds(60)))
                .isTrue();
        return replicas.reports("").get(0);
    }

    private void place(ShardPlacement.Builder placement) {
        CollectionRecord collection = CollectionRecord.newBuilder()
                .setId(KEY.collectionId())
                .addAllShards(Collections.nCopies(KEY.shard() + 1, placement.build()))
                .build();
        replicas.keep(collection, KEY.shard(), new CollectionModels.Model(SPACE, null));
    }

    private void start(String name) {
        assertThat(open(name, !Files.exists(root.resolve(name))).getFault()).isEmpty();
    }

    private void assertDamaged(String name, String reason) {
        ShardReport report = open(name, false);
        assertThat(report.getFault()).contains(reason);
        assertThat(report).returns(true, ShardReport::getDamaged).returns(false, ShardReport::getServing);
    }

    private Replica replica() {
        return replicas.running(KEY).orElseThrow();
    }

    private ShardView view() {
        return replica()
                .view(ShardAt.getDefaultInstance(), Deadline.after(0, TimeUnit.SECONDS))
                .orElseThrow();
    }

    private static WriteCommand upsert(String writeId, String id, float... vector) {
        return WriteCommand.newBuilder()
                .setWriteId(ByteString.copyFromUtf8(writeId))
                .addUpserts(DataObject.newBuilder().setId(id).setValue(Values.toWire(new Datum.Dense(vector))))
                .build();
    }

    private Map<String, Float> contents() {
        Map<String, Float> contents = new HashMap<>();
        try (ShardView view = view()) {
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
    void theKeyNamesTheGroup() {
        assertThat(KEY.uuid()).hasToString("01234567-89ab-cdef-0123-456789ab0007");
    }

    @Test
    void aRetryNeverUndoesALaterWriteEvenAfterACrash() throws IOException {
        WriteCommand delete = WriteCommand.newBuilder()
                .setWriteId(ByteString.copyFromUtf8("d"))
                .addDeletes("b")
                .addDeletes("x")
                .build();
        start("live");
        replica().commit(upsert("1", "a", 1));
        replica().commit(upsert("2", "a", 2));
        replica().commit(upsert("3", "b", 3));
        assertThat(replica().commit(delete).getDeleted()).isEqualTo(1);
        replica().commit(upsert("4", "b", 4));
        crashInto("crashed");

        start("crashed");
        replica().commit(upsert("1", "a", 1));

        assertThat(replica().commit(delete).getDeleted()).isEqualTo(1);
        assertThat(contents()).isEqualTo(Map.of("a", 2f, "b", 4f));
    }

    @Test
    void anEntryThatACrashCutShortIsDiscarded() throws IOException {
        start("live");
        replica().commit(upsert("1", "whole", 1));
        replica().commit(upsert("2", "torn", 2));
        Path log = crashInto("crashed");
        byte[] bytes = Files.readAllBytes(log);
        Arrays.fill(bytes, positionOf("torn", bytes), bytes.length, (byte) 0);
        Files.write(log, bytes);
        // Such a crash comes before the entry is applied.
        Files.delete(log.getParent().resolveSibling("applied"));
        start("crashed");

        assertThat(contents()).containsOnlyKeys("whole");
    }

    @Test
    void damageBeforeTheEndOfTheLogIsRefusedAndNotSkipped() throws IOException {
        start("live");
        replica().commit(upsert("1", "damaged", 1));
        replica().commit(upsert("2", "later", 2));
        Path log = crashInto("crashed");
        byte[] bytes = Files.readAllBytes(log);
        bytes[positionOf("damaged", bytes)] ^= 1;
        Files.write(log, bytes);

        assertDamaged("crashed", "corrupted");

        assertThat(log).hasBinaryContent(bytes);
    }

    @Test
    void aGroupThatCrashedBeforeItsFirstEntryStartsAgain() throws IOException {
        Files.createDirectories(root.resolve("live/raft/" + KEY.uuid()));
        open("live", true);
        replica().commit(upsert("1", "a", 1));

        assertThat(contents()).containsOnlyKeys("a");
    }

    @Test
    void theLogIsPurgedAndNothingIsLost() throws IOException {
        start("live");
        for (int i = 0; i < 400; i++) {
            float[] quarterMebibyte = new float[65_536];
            quarterMebibyte[0] = i;
            replica().commit(upsert("" + i, "" + i % 50, quarterMebibyte));
        }
        Map<String, Float> before = contents();
        resources.close();

        assertThat(logs("live").stream().mapToLong(log -> log.toFile().length()).sum())
                .isLessThan(48 << 20);
        start("live");
        assertThat(contents()).hasSize(50).containsEntry("49", 399f).isEqualTo(before);
    }

    @Test
    void writesMadeWhileTheIndexLoadsAreInItAfterwards() {
        ShardFiles files = new ShardFiles(root.resolve("live"), resources.add(new Storage(root.resolve("native"))));
        Indexer indexer = resources.add(new Indexer());
        Shard shard = resources.add(new Shard(KEY, files, indexer));
        int entry = 0;
        for (; entry < 30_000; entry++) {
            shard.apply(upsert("", "" + entry, entry), new LogPosition(1, entry));
        }

        CompletableFuture<Void> loading = CompletableFuture.runAsync(() -> shard.serve(SPACE, null));
        int deleted = 0;
        for (; !loading.isDone() && deleted < 30_000; deleted++) {
            shard.apply(
                    upsert("", "new" + deleted / 2, -1).toBuilder()
                            .addDeletes("" + deleted)
                            .build(),
                    new LogPosition(1, entry++));
        }
        loading.join();

        assertThat(shard.index().orElseThrow().objects()).isEqualTo(30_000 - deleted + (deleted + 1) / 2);
    }

    @Test
    void aViewOutlivesLaterWritesAndTheShardItself() {
        start("live");
        replica().commit(upsert("1", "a", 1));

        try (ShardView view = view()) {
            replica().commit(upsert("2", "a", 2));
            replicas.delete(List.of(KEY));

            assertThat(view.objects().get("a")).contains(upsert("1", "a", 1).getUpserts(0));
            assertThat(replicas.running(KEY)).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aLogThatHasLostAnAcknowledgedEntryIsDamaged(boolean truncated) throws IOException {
        start("live");
        replica().commit(upsert("1", "whole", 1));
        replica().commit(upsert("2", "lost", 2));
        Path log = crashInto("crashed");
        byte[] bytes = Files.readAllBytes(log);
        byte[] rest = Arrays.copyOf(bytes, positionOf("lost", bytes));
        Files.write(log, truncated ? rest : Arrays.copyOf(rest, bytes.length));
        assertDamaged("crashed", "had applied entry 2");
    }

    @Test
    void aMemberWhoseFilesAreGoneDoesNotStartAfresh() {
        assertDamaged("empty", "log is missing");
    }

    @Test
    void aFlippedBitAmongTheObjectsIsDamage() throws IOException {
        start("live");
        replica().commit(upsert("1", "flipped", 1));
        resources.close();
        Path table;
        try (Stream<Path> files = Files.walk(root.resolve("live/objects"))) {
            table = files.filter(file -> file.toString().endsWith(".sst"))
                    .findAny()
                    .orElseThrow();
        }
        byte[] bytes = Files.readAllBytes(table);
        bytes[positionOf("flipped", bytes)] ^= 1;
        Files.write(table, bytes);
        assertDamaged("live", "corrupted");
    }

    @Test
    void aDamagedListOfMembersIsMended() throws IOException {
        start("live");
        replica().commit(upsert("1", "a", 1));
        Path members = crashInto("crashed").resolveSibling("raft-meta.conf");
        byte[] bytes = Files.readAllBytes(members);
        bytes[positionOf("node", bytes)] ^= 1;
        Files.write(members, bytes);
        start("crashed");
        assertThat(contents()).containsOnlyKeys("a");
    }

    @Test
    void aSilentJoinerIsGivenUpEvenUnderSteadyWrites() {
        start("live");
        Function<Duration, Boolean> writeUntilSettled = limit -> Threads.waitUntil(
                () -> {
                    Threads.attempt("write", () -> replica().commit(upsert("", "a", 1)));
                    return replica().report().getSettledVersion() == 2;
                },
                limit);

        place(ShardPlacement.newBuilder().setVersion(1).addNodes("node").setJoining("silent"));
        assertThat(writeUntilSettled.apply(Duration.ofSeconds(1))).isFalse();
        place(ShardPlacement.newBuilder().setVersion(2).addNodes("node").setLeaving("silent"));

        assertThat(writeUntilSettled.apply(Duration.ofSeconds(30))).isTrue();
    }

    @Test
    void anOlderPlacementCannotChangeTheMembers() {
        start("live");
        replica()
                .settle(ShardPlacement.newBuilder()
                        .setVersion(5)
                        .addNodes("node")
                        .setLeaving("other")
                        .build());
        replica()
                .settle(ShardPlacement.newBuilder()
                        .setVersion(4)
                        .addNodes("node")
                        .setJoining("other")
                        .build());
        assertThat(replica().report().getSettledVersion()).isEqualTo(5);
    }
}
