package io.almagest.node.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.almagest.cluster.security.Security;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.cluster.server.Threads;
import io.almagest.model.Limits;
import io.almagest.node.shard.Indexer;
import io.almagest.node.shard.Shard;
import io.almagest.node.shard.ShardFiles;
import io.almagest.node.shard.ShardView;
import io.almagest.node.store.LogPosition;
import io.almagest.stored.v1.ShardPlacement;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.ratis.protocol.RaftGroupId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Writes, restarts and changes of members. */
class ReplicaTest extends OneShard {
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
        ShardFiles files = filesIn("live");
        Indexer indexer = resources.add(new Indexer(64 << 20));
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
        Path table = storeFile("live", ".sst");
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
        Function<Duration, Boolean> writeUntilApplied = limit -> Threads.waitUntil(
                () -> {
                    Threads.attempt("write", () -> replica().commit(upsert("", "a", 1)));
                    return replica().report().getSettledVersion() == 2;
                },
                limit);

        place(ShardPlacement.newBuilder().setVersion(1).addNodes("node").setJoining("silent"));
        assertThat(writeUntilApplied.apply(Duration.ofSeconds(1))).isFalse();
        place(ShardPlacement.newBuilder().setVersion(2).addNodes("node").setLeaving("silent"));

        assertThat(writeUntilApplied.apply(Duration.ofSeconds(30))).isTrue();
    }

    @Test
    void anOlderPlacementCannotChangeTheMembers() {
        start("live");
        RaftMember leader = replica().member().orElseThrow();
        replica()
                .membership()
                .applyMembership(
                        ShardPlacement.newBuilder()
                                .setVersion(5)
                                .addNodes("node")
                                .setLeaving("other")
                                .build(),
                        leader);
        replica()
                .membership()
                .applyMembership(
                        ShardPlacement.newBuilder()
                                .setVersion(4)
                                .addNodes("node")
                                .setJoining("other")
                                .build(),
                        leader);
        assertThat(replica().report().getSettledVersion()).isEqualTo(5);
    }

    @Test
    void theLogStaysSmallAcrossRestarts() throws IOException {
        for (int run = 0; run < 4; run++) {
            start("live");
            for (int i = 0; i < 80; i++) {
                replica().commit(upsert(run + "." + i, "" + i % 4, new float[65_536]));
            }
            resources.close();
        }

        assertThat(logs("live").stream().mapToLong(log -> log.toFile().length()).sum())
                .isLessThan(RaftSettings.SNAPSHOT_BYTES);
    }

    @Test
    void theLargestObjectFitsInAnEntry() {
        start("live");
        WriteCommand.Builder command = upsert("0123456789abcdef", "a", 1).toBuilder();
        command.getUpsertsBuilder(0)
                .putPayload(
                        "bulk",
                        PayloadValue.newBuilder()
                                .setText("x".repeat(Limits.OBJECT_BYTES))
                                .build());
        replica().commit(command.build());

        assertThat(contents()).containsOnlyKeys("a");
    }

    @Test
    void aHibernatingReplicaHasNoThreadsAndNoLogButServesAndWakes() throws IOException {
        start("live");
        replica().commit(upsert("1", "a", 1));
        assertThat(groupThreads()).isPositive();

        replica().hibernate();

        eventually("its threads end", () -> groupThreads() == 0);
        assertThat(logs("live"))
                .singleElement()
                .satisfies(marker -> assertThat(marker).isEmptyFile());
        assertThat(contents()).containsOnlyKeys("a");
        assertThat(replica().commit(WriteCommand.getDefaultInstance()).getPosition())
                .isEqualTo(1);
        assertThat(replica().isHibernating()).isTrue();

        replica().commit(upsert("2", "b", 2));
        replica().commit(upsert("1", "a", 7));
        crashInto("crashed");
        start("crashed");
        assertThat(contents()).isEqualTo(Map.of("a", 1f, "b", 2f));
    }

    private static long groupThreads() {
        String group = RaftGroupId.valueOf(KEY.uuid()).toString();
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().contains(group))
                .count();
    }

    @Test
    void noWriteOrReadFailsWhileItHibernatesAndWakes() throws Exception {
        start("live");
        Replica replica = replica();
        AtomicInteger hibernations = new AtomicInteger();
        ExecutorService threads = Executors.newCachedThreadPool();
        resources.add(() -> Threads.stop(threads));
        Future<?> hibernator = threads.submit(() -> {
            while (hibernations.get() < 5) {
                boolean awake = !replica.isHibernating();
                replica.hibernate();
                hibernations.addAndGet(awake && replica.member().isEmpty() ? 1 : 0);
            }
        });

        int written = 0;
        while (!hibernator.isDone()) {
            replica.commit(upsert("" + written, "" + written, written));
            assertThat(contents()).hasSize(++written);
        }
        hibernator.get();
        resources.close();
        start("live");

        assertThat(contents()).hasSize(written);
    }

    @Test
    void aGroupThatFailsToStartLeavesNoLockBehind() throws IOException {
        start("live");
        replica().commit(upsert("1", "a", 1));
        resources.close();
        ShardFiles files = filesIn("live");
        RaftHost host = resources.add(new RaftHost("node", ListenAddress.loopback(0), files.raftRoot(), Security.OFF));
        Shard shard = resources.add(new Shard(KEY, files, resources.add(new Indexer(1 << 20))));
        LogDirectory log = new LogDirectory(files.log(KEY));
        Supplier<ShardStateMachine> machines = () -> new ShardStateMachine(shard, null, log, null, null);
        Path unreadable = Files.writeString(log.current().resolve("log_7-8"), "no segment");

        assertThatThrownBy(() -> host.start(KEY, machines.get(), List.of(), List.of()))
                .hasMessageContaining("did not start");
        Files.delete(unreadable);

        assertThat(host.start(KEY, machines.get(), List.of(), List.of())
                        .getInfo()
                        .isAlive())
                .isTrue();
    }
}
