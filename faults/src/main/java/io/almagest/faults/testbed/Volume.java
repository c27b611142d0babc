package io.almagest.faults.testbed;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.server.Disk;
import io.almagest.cluster.server.Threads;
import io.almagest.rig.ExternalCommand;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A server's disk: a file system in memory, small enough to fill. What a killed process wrote stays on it. */
public final class Volume implements AutoCloseable {
    private static final String SIZE = "400m";

    /** Holds a node's identity. A node refuses its data directory if this file is missing or damaged. */
    public static final String IDENTITY_FILE = "almagest.properties";

    private final Path root;
    private final PageCache pageCache;

    Volume(Path root) throws IOException {
        this.root = Files.createDirectories(root);
        this.pageCache = new PageCache(Files.createDirectories(Path.of(root + ".synced")));
        ExternalCommand.run("mount", "-t", "tmpfs", "-o", "size=" + SIZE, "tmpfs", root);
        ExternalCommand.run("mount", "-t", "tmpfs", "tmpfs", pageCache.copies());
    }

    public PageCache pageCache() {
        return pageCache;
    }

    Path data() {
        return root.resolve("data");
    }

    public void wipe() {
        Disk.delete(data());
    }

    /** Keeps the disk full for this long, by also taking any space that the server frees meanwhile. */
    public void fillFor(Duration time) {
        Path filler = root.resolve("filler");
        try (FileChannel file = FileChannel.open(filler, StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
            ByteBuffer zeros = ByteBuffer.allocateDirect(1 << 20);
            for (Stopwatch held = Stopwatch.createStarted(); held.elapsed().compareTo(time) < 0; ) {
                try {
                    file.write(zeros.clear());
                } catch (IOException full) {
                    Threads.sleep(Duration.ofMillis(20));
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Disk.delete(filler);
    }

    /** Truncates, or flips a bit in, a few of a stopped server's files, and returns their names. */
    public List<String> damage(boolean truncate, Random random) throws IOException {
        // Files are sampled by kind, so that a kind with many files does not crowd out a kind with few.
        Map<String, List<Path>> byKind = files().stream()
                .filter(file -> !isUnpackedLibrary(file))
                .collect(Collectors.groupingBy(
                        file -> file.getFileName().toString().replaceAll("[0-9a-f]{8}-[-0-9a-f]+|\\d+", ""),
                        TreeMap::new,
                        Collectors.toList()));
        List<List<Path>> kinds = new ArrayList<>(byKind.values());
        // A node refuses a directory whose identity is damaged, which would hide the other damage.
        kinds.removeIf(kind -> kind.get(0).endsWith(IDENTITY_FILE) && random.nextInt(4) > 0);
        Collections.shuffle(kinds, random);
        List<String> damaged = new ArrayList<>();
        for (List<Path> kind : kinds.subList(0, Math.min(kinds.size(), 2 + random.nextInt(3)))) {
            Path file = kind.get(random.nextInt(kind.size()));
            byte[] bytes = Files.readAllBytes(file);
            int used = bytes.length;
            while (used > 1 && bytes[used - 1] == 0) {
                used--;
            }
            int at = random.nextInt(used);
            bytes[at] ^= (byte) (1 << random.nextInt(8));
            Files.write(file, truncate ? Arrays.copyOf(bytes, at) : bytes);
            pageCache.sync(file);
            damaged.add(file.getFileName().toString());
        }
        return damaged;
    }

    /** Loses some of a stopped server's unsynced pages, and returns the number lost by each data file. */
    public Map<Path, Integer> cutPower(Random random) throws IOException {
        Map<Path, Integer> lostPages = new TreeMap<>();
        for (Path file : files()) {
            int lost = pageCache.cutPower(file, random);
            if (lost > 0 && !isUnpackedLibrary(file)) {
                lostPages.put(data().relativize(file), lost);
            }
        }
        return lostPages;
    }

    /** The volume's non-empty files, in a deterministic order. */
    private List<Path> files() throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            return files.filter(
                            file -> Files.isRegularFile(file) && file.toFile().length() > 0)
                    .sorted()
                    .toList();
        }
    }

    /** RocksDB's native library is written again at each start. */
    private boolean isUnpackedLibrary(Path file) {
        return file.startsWith(data().resolve("native"));
    }

    @Override
    public void close() {
        ExternalCommand.run("umount", root, pageCache.copies());
    }
}
