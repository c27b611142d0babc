package io.almagest.node.store;

import io.almagest.cluster.server.Resources;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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

/** Opens the stores of one node. They share one budget of native memory, however many there are. */
public final class Storage implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Storage.class);
    private static final long NATIVE_BYTES = 256L << 20;

    private final Resources resources = new Resources();
    private final Options options;

    public Storage(Path libraryDirectory) {
        loadLibrary(libraryDirectory);
        Cache cache = resources.add(new LRUCache(NATIVE_BYTES));
        this.options = resources
                .add(new Options())
                .setCreateIfMissing(true)
                .setCompressionType(CompressionType.LZ4_COMPRESSION)
                .setWriteBufferSize(NATIVE_BYTES / 8)
                .setWriteBufferManager(resources.add(new WriteBufferManager(NATIVE_BYTES * 3 / 4, cache)))
                .setMaxOpenFiles(256)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setKeepLogFileNum(2)
                .setTableFormatConfig(new BlockBasedTableConfig()
                        .setBlockCache(cache)
                        .setFilterPolicy(resources.add(new BloomFilter(10))));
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

    /** Reads every block, so that damage shows now and not in the middle of a search. */
    ObjectStore open(Path directory) {
        return Resources.start(opened -> {
            try {
                RocksDB db = opened.add(
                        RocksDB.open(options, Files.createDirectories(directory).toString()));
                db.verifyChecksum();
                return new ObjectStore(db, directory);
            } catch (IOException | RocksDBException e) {
                throw explain(directory, e);
            }
        });
    }

    static RuntimeException explain(Path directory, Exception cause) {
        boolean corrupt = cause instanceof RocksDBException failure
                && failure.getStatus() != null
                && failure.getStatus().getCode() == org.rocksdb.Status.Code.Corruption;
        return corrupt
                ? new DamageException("the objects in " + directory + " are corrupted", cause)
                : new IllegalStateException("cannot use the objects in " + directory, cause);
    }

    @Override
    public void close() {
        resources.close();
    }
}
