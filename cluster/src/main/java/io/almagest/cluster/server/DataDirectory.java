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
import java.util.UUID;

/** A server's directory, locked against other processes, with a file that says whose it is and in what format. */
public final class DataDirectory implements AutoCloseable {
    private static final int FORMAT = 1;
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
                Files.createDirectories(root);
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
        if (!identity.getProperty("format").equals("" + FORMAT)) {
            throw refusal("has format " + identity.getProperty("format") + ", and this version reads only format "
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

    /** Ties the directory to a cluster for good, so that an empty or foreign ZooKeeper cannot disown its data. */
    public void joinCluster(String clusterId) {
        Object joined = identity.putIfAbsent("cluster", clusterId);
        if (joined == null) {
            try {
                save();
            } catch (IOException e) {
                throw new StartupException("cannot write to " + root + " (" + e + ")", e);
            }
        } else if (!joined.equals(clusterId)) {
            throw refusal("belongs to cluster " + joined + ", but this ZooKeeper holds cluster " + clusterId
                    + "; point --zookeeper at the right ensemble, or choose another --data-dir");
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

    private StartupException refusal(String fault) {
        return new StartupException("the data directory " + root + " " + fault);
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
