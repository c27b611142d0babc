package io.almagest.node.store;

import com.google.protobuf.ByteString;
import io.almagest.cluster.server.Disk;
import io.almagest.model.Chunker;
import io.almagest.model.Quoting;
import io.almagest.node.v1.StoreEntry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.rocksdb.AbstractRocksIterator;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.SstFileReader;
import org.rocksdb.SstFileReaderIterator;

/** Copies what can still be read of a damaged store into a new one. It never writes to the damaged one. */
public final class TableSalvage {
    /** Keys are compared as numbers of this many bytes while the end of a damaged stretch is looked for. */
    private static final int KEY_BYTES = 1 + 512 + 1;

    private static final BigInteger BEYOND_KEYS = BigInteger.ONE.shiftLeft(Byte.SIZE * KEY_BYTES);

    private final Storage storage;
    private final Path directory;
    private final Consumer<String> losses;

    /** @param losses is told of everything that could not be read */
    public TableSalvage(Storage storage, Path directory, Consumer<String> losses) {
        this.storage = storage;
        this.directory = directory;
        this.losses = losses;
    }

    /**
     * Fills an empty store, and leaves it at the damaged one's position if that can be read.
     *
     * @param minPosition a manifest that shows a lower position has lost its tail
     */
    public void copyInto(ObjectStore target, long minPosition) {
        try (Options options = storage.lenientOptions();
                ReadOptions readOptions = new ReadOptions().setFillCache(false)) {
            if (!copyThroughManifest(options, readOptions, target, minPosition)) {
                copyTableByTable(options, readOptions, target);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read " + directory + " (" + e + ")", e);
        }
    }

    /** Returns false, having copied nothing, if RocksDB cannot merge the tables. */
    private boolean copyThroughManifest(
            Options options, ReadOptions readOptions, ObjectStore target, long minPosition) {
        try (RocksDB db = RocksDB.openReadOnly(options, directory.toString())) {
            return positionOf(() -> db.newIterator(readOptions))
                            .map(position -> position.index() >= minPosition)
                            .orElse(true)
                    && copy(() -> db.newIterator(readOptions), target, losses);
        } catch (RocksDBException unusable) {
            return false;
        }
    }

    /**
     * Copies the tables oldest first. A table that a flush wrote records its position, and one that a compaction wrote
     * is older than those.
     */
    private void copyTableByTable(Options options, ReadOptions readOptions, ObjectStore target) throws IOException {
        Map<Path, Long> positions = new TreeMap<>();
        for (Path table : Disk.list(directory)) {
            if (table.toString().endsWith(".sst")) {
                try (SstFileReader reader = new SstFileReader(options)) {
                    reader.open(table.toString());
                    positions.put(
                            table,
                            positionOf(() -> reader.newIterator(readOptions))
                                    .orElse(LogPosition.NONE)
                                    .index());
                } catch (RocksDBException e) {
                    losses.accept("the table " + table + " cannot be read at all (" + e.getMessage() + ")");
                }
            }
        }
        losses.accept("the store in " + directory + " is damaged or incomplete, so its tables were read one by one:"
                + " objects may be missing or out of date, and deleted ones may be back");
        for (Path table : positions.keySet().stream()
                .sorted(Comparator.comparing(positions::get))
                .toList()) {
            try (SstFileReader reader = new SstFileReader(options)) {
                reader.open(table.toString());
                if (!copy(
                        () -> reader.newIterator(readOptions),
                        target,
                        loss -> losses.accept("in " + table + ", " + loss))) {
                    losses.accept("the table " + table + " holds nothing that can be read");
                }
            } catch (RocksDBException e) {
                throw new IOException(e);
            }
        }
    }

    /** The stored applied position; empty if its block is damaged. */
    private static Optional<LogPosition> positionOf(Supplier<AbstractRocksIterator<?>> cursors) {
        try (AbstractRocksIterator<?> cursor = cursors.get()) {
            cursor.seek(StoreKeys.APPLIED);
            if (!hasNoError(cursor)) {
                return Optional.empty();
            }
            boolean found = cursor.isValid() && Arrays.equals(keyOf(cursor), StoreKeys.APPLIED);
            return Optional.of(LogPosition.decode(found ? valueOf(cursor) : null));
        }
    }

    /** Copies every key, skipping over damaged blocks. Returns false if there is damage and nothing else. */
    private static boolean copy(
            Supplier<AbstractRocksIterator<?>> cursors, ObjectStore target, Consumer<String> losses) {
        Chunker<StoreEntry> entries = new Chunker<>(target::put);
        byte[] last = new byte[0];
        boolean copied = false;
        for (Optional<byte[]> from = Optional.of(last); from.isPresent(); ) {
            try (AbstractRocksIterator<?> cursor = cursors.get()) {
                for (cursor.seek(from.get()); cursor.isValid(); cursor.next()) {
                    last = keyOf(cursor);
                    StoreEntry entry = StoreEntry.newBuilder()
                            .setKey(ByteString.copyFrom(last))
                            .setValue(ByteString.copyFrom(valueOf(cursor)))
                            .build();
                    entries.add(entry, entry.getSerializedSize());
                    copied = true;
                }
                if (hasNoError(cursor)) {
                    break;
                }
            }
            from = firstReadableAfter(last, cursors);
            if (from.isEmpty() && !copied) {
                return false;
            }
            describeGap(last, from).ifPresent(losses);
        }
        entries.flush();
        return true;
    }

    /** Gallops through the space of keys until a seek succeeds, and then bisects back to the damage. */
    private static Optional<byte[]> firstReadableAfter(byte[] key, Supplier<AbstractRocksIterator<?>> cursors) {
        BigInteger start = new BigInteger(1, Arrays.copyOf(key, KEY_BYTES));
        BigInteger failing = start;
        BigInteger passing = start.add(BigInteger.ONE);
        for (int shift = 1; passing.compareTo(BEYOND_KEYS) < 0 && !canSeek(passing, cursors); shift++) {
            failing = passing;
            passing = start.add(BigInteger.ONE.shiftLeft(shift)).min(BEYOND_KEYS);
        }
        while (passing.subtract(failing).compareTo(BigInteger.ONE) > 0) {
            BigInteger middle = failing.add(passing).shiftRight(1);
            if (canSeek(middle, cursors)) {
                passing = middle;
            } else {
                failing = middle;
            }
        }
        if (passing.equals(BEYOND_KEYS)) {
            return Optional.empty();
        }
        try (AbstractRocksIterator<?> cursor = cursors.get()) {
            cursor.seek(toKey(passing));
            return cursor.isValid() ? Optional.of(keyOf(cursor)) : Optional.empty();
        }
    }

    private static boolean canSeek(BigInteger key, Supplier<AbstractRocksIterator<?>> cursors) {
        try (AbstractRocksIterator<?> cursor = cursors.get()) {
            cursor.seek(toKey(key));
            return hasNoError(cursor);
        }
    }

    private static byte[] toKey(BigInteger number) {
        // The leading 1 keeps the leading zeros.
        byte[] bytes = number.add(BEYOND_KEYS).toByteArray();
        return Arrays.copyOfRange(bytes, 1, bytes.length);
    }

    /** Empty if no object can lie between the two keys. */
    private static Optional<String> describeGap(byte[] after, Optional<byte[]> before) {
        if ((after.length > 0 && after[0] > StoreKeys.OBJECT)
                || before.filter(key -> key[0] < StoreKeys.OBJECT).isPresent()) {
            return Optional.empty();
        }
        return Optional.of("the objects with ids between " + idOf(after).orElse("the start") + " and "
                + before.flatMap(TableSalvage::idOf).orElse("the end") + " (in UTF-8 order) cannot be read");
    }

    private static Optional<String> idOf(byte[] key) {
        return key.length > 0 && key[0] == StoreKeys.OBJECT
                ? Optional.of(Quoting.quote(StoreKeys.idOf(key)))
                : Optional.empty();
    }

    private static boolean hasNoError(AbstractRocksIterator<?> cursor) {
        try {
            cursor.status();
            return true;
        } catch (RocksDBException damage) {
            return false;
        }
    }

    // RocksDB's two iterators share no type that has these.
    private static byte[] keyOf(AbstractRocksIterator<?> cursor) {
        return cursor instanceof RocksIterator merged ? merged.key() : ((SstFileReaderIterator) cursor).key();
    }

    private static byte[] valueOf(AbstractRocksIterator<?> cursor) {
        return cursor instanceof RocksIterator merged ? merged.value() : ((SstFileReaderIterator) cursor).value();
    }
}
