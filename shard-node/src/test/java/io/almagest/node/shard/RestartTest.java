package io.almagest.node.shard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.reflect.Reflection;
import com.google.protobuf.ByteString;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.model.Values;
import io.almagest.node.store.LogPosition;
import io.almagest.node.store.Storage;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.Filter;
import io.almagest.v1.IdList;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A restart takes the index from its files, decodes only the objects that have changed, and is never stale. */
class RestartTest {
    private static final ShardKey KEY = new ShardKey("0".repeat(28), 0);

    @TempDir
    Path root;

    private final Resources resources = new Resources();
    private final AtomicInteger decoded = new AtomicInteger();
    private final Space euclidean = Spaces.BUILT_IN.create(SpaceSettings.of("euclidean"));
    private final Space counting = Reflection.newProxy(Space.class, (proxy, method, arguments) -> {
        decoded.addAndGet(method.getName().equals("point") ? 1 : 0);
        return method.invoke(euclidean, arguments);
    });

    private Shard shard;
    private long index;

    @AfterEach
    void stop() {
        resources.close();
    }

    /** Closes the shard without a commit point, as a crash does just after RocksDB has flushed by itself, and opens it again. */
    private void restart() {
        resources.close();
        Storage storage = resources.add(new Storage(root.resolve("native"), 64 << 20, 0));
        shard = resources.add(new Shard(KEY, new ShardFiles(root, storage), resources.add(new Indexer(64 << 20))));
        assertThat(shard.position().index()).isEqualTo(index == 0 ? -1 : index);
        decoded.set(0);
    }

    private void apply(WriteCommand.Builder command) {
        index++;
        shard.apply(
                command.setWriteId(ByteString.copyFromUtf8("write " + index)).build(), new LogPosition(1, index));
    }

    private void upsert(int from, int to, float value) {
        WriteCommand.Builder command = WriteCommand.newBuilder();
        for (int id = from; id < to; id++) {
            command.addUpsertsBuilder().setId("" + id).setValue(Values.toWire(new Datum.Dense(new float[] {value})));
        }
        apply(command);
    }

    private void loadAndCommit() {
        restart();
        shard.serve(counting, null);
        upsert(0, 3000, 1);
        shard.noteIdle();
        shard.persist();
    }

    /** Serves, checks that the index has exactly the stored objects, and returns how many of them loading it decoded. */
    private int serveAndCheck() {
        shard.serve(counting, null);
        int count = decoded.get();
        Map<String, Double> stored = new HashMap<>();
        shard.forEachIncludingForeign(object -> stored.put(
                object.getId(), (double) object.getValue().getVector().getValues(0)));
        List<Neighbour> indexed = IndexSearcher.of(
                        euclidean, shard.index().orElseThrow().segments())
                .within(new Datum.Dense(new float[] {0}), 1e9, PruningOptions.AUTO);
        assertThat(indexed.stream().collect(Collectors.toMap(Neighbour::id, Neighbour::distance)))
                .isEqualTo(stored);
        return count;
    }

    @Test
    void afterAFlushNoObjectIsDecoded() {
        loadAndCommit();
        restart();
        assertThat(serveAndCheck()).isZero();
    }

    @Test
    void onlyTheWritesSinceTheCommitPointAreDecoded() {
        loadAndCommit();
        upsert(2990, 3010, 2);
        apply(WriteCommand.newBuilder().addDeletes("5"));
        restart();
        upsert(7, 8, 3);
        assertThat(serveAndCheck()).isEqualTo(21);
        restart();
        assertThat(serveAndCheck()).isEqualTo(21);
    }

    @Test
    void aDeleteByFilterHasEveryObjectComparedUntilTheNextFlush() {
        loadAndCommit();
        apply(WriteCommand.newBuilder()
                .setDeleteWhere(Filter.newBuilder().setIds(IdList.newBuilder().addIds("5"))));
        restart();
        assertThat(serveAndCheck()).isEqualTo(2999);
        shard.persist();
        restart();
        assertThat(serveAndCheck()).isZero();
    }

    @Test
    void anIndexFromAnotherMomentIsNotTrusted() throws IOException {
        loadAndCommit();
        Path files = new ShardFiles(root, null).index(KEY);
        Map<Path, byte[]> older = new HashMap<>();
        for (Path file : Disk.list(files)) {
            older.put(file, Files.readAllBytes(file));
        }
        upsert(0, 10, 2);
        shard.persist();
        restart();
        Disk.delete(files);
        Files.createDirectories(files);
        for (Map.Entry<Path, byte[]> file : older.entrySet()) {
            Files.write(file.getKey(), file.getValue());
        }
        assertThat(serveAndCheck()).isEqualTo(3000);
    }

    @Test
    void aWriteThatReachedTheStoreAndNotTheIndexIsNotCommittedAsIndexed() {
        AtomicBoolean failing = new AtomicBoolean();
        restart();
        shard.serve(
                Reflection.newProxy(Space.class, (proxy, method, arguments) -> {
                    if (failing.get() && method.getName().equals("encode")) {
                        throw new IllegalStateException("out of memory");
                    }
                    return method.invoke(euclidean, arguments);
                }),
                null);
        upsert(0, 3000, 1);
        shard.noteIdle();
        failing.set(true);
        assertThatThrownBy(() -> upsert(3000, 3010, 2)).hasMessage("out of memory");
        shard.persist();
        index--;
        restart();
        assertThat(serveAndCheck()).isEqualTo(3010);
    }
}
