package io.almagest.cluster.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.UUID;

/** A server's directory, locked against other processes, with a file that records its id, role, cluster and format. */
public final class DataDirectory implements AutoCloseable {
    /** Format 1 is a subset of format 2, so an upgrade changes only the number, which keeps release 0.1.0 out. */
    private static final int FORMAT = 2;

    private static final Set<String> READABLE_FORMATS = Set.of("1", "2");
    private static final String IDENTITY = "almagest.properties";

    private final Path root;
    private final FileChannel lock;
    private final Properties identity = new Properties();

    private DataDirectory(Path root, FileChannel lock) {
        this.root = root;
        this.lock = lock;
    }

    /** Opens or creates the directory of a server with this role. */
    public static DataDirectory open(Path root, String role) {
        return Resources.start(resources -> {
            try {
                Disk.createDirectories(root);
                DataDirectory directory = resources.add(new DataDirectory(
                        root.toAbsolutePath(),
                        FileChannel.open(root.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)));
                directory.claim(role);
                return directory;
            } catch (IOException | IllegalArgumentException e) {
                throw new StartupException(
                        "cannot use " + root + " as a data directory (" + e + "); choose another --data-dir", e);
            }
        });
    }

    /** Keeps servers out of a directory while it is read, however damaged its files are. Close the result afterwards. */
    public static AutoCloseable lockForReading(Path root) throws IOException {
        if (Files.notExists(root.resolve("lock"))) {
            return () -> {};
        }
        DataDirectory directory =
                new DataDirectory(root, FileChannel.open(root.resolve("lock"), StandardOpenOption.WRITE));
        if (!directory.tryLock()) {
            directory.close();
            throw directory.refusal("is in use; stop its server first");
        }
        return directory;
    }

    private void claim(String role) throws IOException {
        if (!tryLock()) {
            throw refusal("is in use by another process; stop that, or choose another --data-dir");
        }
        if (!Files.exists(root.resolve(IDENTITY))) {
            identity.putAll(Map.of(
                    "format", "" + FORMAT, "role", role, "id", UUID.randomUUID().toString()));
            save();
        }
        try (InputStream text = Files.newInputStream(root.resolve(IDENTITY))) {
            identity.load(text);
        }
        if (!identity.containsKey("format")
                || !identity.containsKey("id")
                || !identity.getProperty("checksum", checksum()).equals(checksum())) {
            throw refusal("has a damaged " + IDENTITY
                    + "; restore that file, or empty the directory if its shards have other replicas");
        }
        if (!READABLE_FORMATS.contains(identity.getProperty("format"))) {
            throw refusal("has format " + identity.getProperty("format") + ", and this version reads formats up to "
                    + FORMAT + "; run a newer Almagest");
        }
        if (!role.equals(identity.getProperty("role"))) {
            throw refusal("belongs to a " + identity.getProperty("role") + " server; choose another --data-dir");
        }
    }

    private boolean tryLock() throws IOException {
        try {
            return lock.tryLock() != null;
        } catch (OverlappingFileLockException heldByThisProcess) {
            return false;
        }
    }

    public Path resolve(String name) {
        return root.resolve(name);
    }

    /** Random, and fixed for the directory's life. */
    public String id() {
        return identity.getProperty("id");
    }

    /** Throws if the directory holds another cluster's data. */
    public void checkCluster(String clusterId) {
        String joined = identity.getProperty("cluster", clusterId);
        if (!joined.equals(clusterId)) {
            throw refusal("belongs to cluster " + joined + ", but this ZooKeeper holds cluster " + clusterId
                    + "; point --zookeeper at the right ensemble, or choose another --data-dir");
        }
    }

    /**
     * Ties the directory to a cluster permanently, so that an empty or foreign ZooKeeper cannot disown its data, and
     * raises its format. Call it before writing any shard.
     */
    public void joinCluster(String clusterId) {
        checkCluster(clusterId);
        Map<String, String> joined = Map.of("cluster", clusterId, "format", "" + FORMAT);
        if (!identity.entrySet().containsAll(joined.entrySet())) {
            identity.putAll(joined);
            try {
                save();
            } catch (IOException e) {
                throw new StartupException("cannot write to " + root + " (" + e + ")", e);
            }
        }
    }

    private void save() throws IOException {
        identity.setProperty("checksum", checksum());
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        identity.store(text, "Identifies this directory to Almagest. Do not edit.");
        Disk.replace(root.resolve(IDENTITY), text.toByteArray());
    }

    private String checksum() {
        return Hashing.crc32c()
                .hashString(id() + identity.getProperty("cluster", ""), UTF_8)
                .toString();
    }

    private StartupException refusal(String problem) {
        return new StartupException("the data directory " + root + " " + problem);
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
