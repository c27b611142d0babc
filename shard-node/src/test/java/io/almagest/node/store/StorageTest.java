package io.almagest.node.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Floats;
import io.almagest.cluster.server.EventLoops;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.index.space.Datum;
import io.almagest.model.Values;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.FlushOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** The budgets that the stores of a node share. */
class StorageTest {
    @TempDir
    Path root;

    private final Resources resources = new Resources();
    private final Random random = new Random(1);
    private long entry;

    @AfterEach
    void close() {
        resources.close();
    }

    private void upsert(ObjectStore store, String id, int floats) {
        float[] vector = Floats.toArray(random.doubles(floats).boxed().toList());
        store.apply(
                WriteCommand.newBuilder()
                        .addUpserts(DataObject.newBuilder().setId(id).setValue(Values.toWire(new Datum.Dense(vector))))
                        .build(),
                new LogPosition(1, entry++),
                0);
    }

    private List<Path> tables(String store) {
        return Stream.of(root.resolve(store).toFile().listFiles())
                .map(File::toPath)
                .filter(file -> file.toString().endsWith(".sst"))
                .toList();
    }

    @Test
    @Timeout(60)
    void aDroppedStoreIsDeletedOnceAnEventLoopHasClosedItsLastView() {
        ObjectStore store =
                resources.add(new Storage(root.resolve("native"), 32 << 20, 0)).open(root.resolve("dropped"));
        StoreView view = store.view();
        store.closeAndDelete();
        assertThat(root.resolve("dropped")).exists();

        EventLoops.executor(0).execute(view::close);

        while (root.resolve("dropped").toFile().exists()) {
            Threads.sleep(Duration.ofMillis(10));
        }
        assertThat(store.isOpen()).isFalse();
    }

    @Test
    void idleStoresDoNotMakeABusyOneFlushAgainAndAgain() {
        Storage storage = resources.add(new Storage(root.resolve("native"), 32 << 20, 0));
        for (int idle = 0; idle < 12; idle++) {
            ObjectStore store = resources.add(storage.open(root.resolve("idle" + idle)));
            IntStream.range(0, 40).forEach(id -> upsert(store, "" + id, 16_384));
        }
        ObjectStore busy = resources.add(storage.open(root.resolve("busy")));

        IntStream.range(0, 500).forEach(id -> upsert(busy, "" + id, 16));

        assertThat(tables("busy")).isEmpty();
        assertThat(tables("idle0").size()
                        + tables("idle1").size()
                        + tables("idle11").size())
                .isLessThanOrEqualTo(3);
    }

    @Test
    void aStoreWithManyTablesBorrowsFilesAndReturnsThem() throws RocksDBException {
        Storage storage = resources.add(new Storage(root.resolve("native"), 32 << 20, 5));
        try (Options options = new Options().setCreateIfMissing(true).setDisableAutoCompactions(true);
                RocksDB db = RocksDB.open(options, root.resolve("large").toString());
                FlushOptions wait = new FlushOptions().setWaitForFlush(true)) {
            // Each is moved to the last level, where nothing merges it with the others.
            for (byte key = 0; key < 16; key++) {
                db.put(new byte[] {key}, new byte[0]);
                db.flush(wait);
                db.compactRange(new byte[] {key}, new byte[] {key});
            }
        }

        try (ObjectStore unused = storage.open(root.resolve("large"))) {
            assertThat(storage.spareFiles.availablePermits()).isZero();
        }
        assertThat(storage.spareFiles.availablePermits()).isEqualTo(5);
    }

    @Test
    void diskComesBackAfterDeletes() {
        ObjectStore store = resources.add(
                resources.add(new Storage(root.resolve("native"), 256 << 20, 0)).open(root.resolve("s")));
        IntStream.range(0, 200).forEach(id -> upsert(store, "" + id, 16_384));
        store.persist(new LogPosition(1, entry++));
        LongSupplier bytes = () ->
                tables("s").stream().mapToLong(table -> table.toFile().length()).sum();
        long full = bytes.getAsLong();

        store.apply(
                WriteCommand.newBuilder()
                        .addAllDeletes(
                                IntStream.range(0, 180).mapToObj(id -> "" + id).toList())
                        .build(),
                new LogPosition(1, entry++),
                0);

        assertThat(Threads.waitUntil(() -> bytes.getAsLong() < full / 8, Duration.ofSeconds(60)))
                .isTrue();
    }
}
