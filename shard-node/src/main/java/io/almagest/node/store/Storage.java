package io.almagest.node.store;

import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Cache;
import org.rocksdb.CompressionType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBufferManager;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens the stores of one node. They share its budgets of native memory and of open files, however many there are. */
public final class Storage implements AutoCloseable {
    /** A store keeps this many tables open, the fewest that RocksDB allows, unless it borrows spare files. */
    static final int TABLES_PER_STORE = 10;

    /** The tables, plus the files that RocksDB always has open: its lock, manifest, logs and directory. */
    public static final int FILES_PER_STORE = TABLES_PER_STORE + 6;

    /** What RocksDB subtracts from {@code max_open_files} to get the number of tables. */
    static final int NON_TABLE_FILES = 10;

    private static final Logger LOG = LoggerFactory.getLogger(Storage.class);

    final BufferBudget memtables;
    final Semaphore spareFiles;

    /** Its queue holds at most one compaction, one purge and one timer for each store. */
    final ScheduledExecutorService compactions =
            Executors.newSingleThreadScheduledExecutor(Threads.named("compaction"));

    private final Resources resources = new Resources();
    private final Options options;

    public Storage(Path libraryDirectory, long nativeBytes, int spareFiles) {
        loadLibrary(libraryDirectory);
        this.spareFiles = new Semaphore(spareFiles);
        // Below the point at which RocksDB's own manager acts, since that flushes only the store being written.
        this.memtables = new BufferBudget(nativeBytes / 2);
        Cache cache = resources.add(new LRUCache(nativeBytes));
        this.options = resources
                .add(new Options())
                .setCreateIfMissing(true)
                .setCompressionType(CompressionType.LZ4_COMPRESSION)
                .setWriteBufferSize(nativeBytes / 8)
                .setWriteBufferManager(resources.add(new WriteBufferManager(nativeBytes * 3 / 4, cache)))
                // The tables that a bulk load leaves must not stall the writes that follow it.
                .setLevel0SlowdownWritesTrigger(2 * StoreMaintenance.MAX_UNCOMPACTED_TABLES)
                .setLevel0StopWritesTrigger(3 * StoreMaintenance.MAX_UNCOMPACTED_TABLES)
                // By default a store's first write takes 1 MiB of memory, and its manifest 4 MiB of disk.
                .setArenaBlockSize(64 << 10)
                .setAllowFAllocate(false)
                .setMaxOpenFiles(TABLES_PER_STORE + NON_TABLE_FILES)
                .setTableCacheNumshardbits(0)
                .setStatsDumpPeriodSec(0)
                .setStatsPersistPeriodSec(0)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setKeepLogFileNum(2)
                .setTableFormatConfig(new BlockBasedTableConfig()
                        .setBlockCache(cache)
                        .setFilterPolicy(resources.add(new BloomFilter(10))));
        resources.add(() -> Threads.stop(compactions));
    }

    /** By default RocksDB unpacks its library under a new temporary name, which every hard kill leaves behind. */
    private static void loadLibrary(Path directory) {
        try {
            NativeLibraryLoader.getInstance()
                    .loadLibrary(Files.createDirectories(directory).toString());
        } catch (IOException | UnsatisfiedLinkError e) {
            LOG.debug("Cannot load RocksDB from {}; using the temporary directory", directory, e);
        }
        RocksDB.loadLibrary();
    }

    /** Opens a store, or creates it. Call {@link #inspect} first on one that may be damaged. */
    ObjectStore open(Path directory) {
        return Resources.start(opened -> {
            try {
                Disk.createDirectories(directory);
                return new ObjectStore(opened.add(RocksDB.open(options, directory.toString())), directory, this);
            } catch (IOException | RocksDBException e) {
                throw translate(directory, e);
            }
        });
    }

    /**
     * Returns a store's position, having read every block so that damage shows now and not in the middle of a search. It
     * deletes nothing, whereas opening a store deletes the tables that a damaged manifest fails to list.
     */
    LogPosition inspect(Path directory) {
        if (Files.notExists(directory.resolve("CURRENT"))) {
            return LogPosition.NONE;
        }
        try (RocksDB db = RocksDB.openReadOnly(options, directory.toString())) {
            db.verifyChecksum();
            return LogPosition.decode(db.get(StoreKeys.APPLIED));
        } catch (RocksDBException e) {
            throw translate(directory, e);
        }
    }

    /** Options for reading whatever can be read of a damaged store, which the caller must close. */
    Options lenientOptions() {
        return new Options(options).setParanoidChecks(false);
    }

    /**
     * Whether an error means corruption or a missing file. Any other may be transient, as when the disk is full or the
     * process is out of file descriptors.
     */
    private static boolean isDamage(Exception cause) {
        return cause instanceof RocksDBException failure
                && failure.getStatus() != null
                && (failure.getStatus().getCode() == org.rocksdb.Status.Code.Corruption
                        || String.valueOf(failure.getMessage()).contains("No such file"));
    }

    static RuntimeException translate(Path directory, Exception cause) {
        return isDamage(cause)
                ? new DamageException("the objects in " + directory + " are corrupted", cause)
                : new UncheckedIOException("cannot use the objects in " + directory, new IOException(cause));
    }

    @Override
    public void close() {
        resources.close();
    }
}
