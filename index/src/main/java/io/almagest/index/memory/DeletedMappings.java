package io.almagest.index.memory;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Frees the disk space of files that were deleted while mapped. Java unmaps a file only when its buffer is
 * garbage-collected, which on an idle heap may never happen. Safe for any thread.
 */
public final class DeletedMappings {
    /** Deleted files of this total size justify one garbage collection in each {@link #GC_INTERVAL}. */
    private static final long NOTICEABLE_BYTES = 16L << 20;

    /** Deleted files of this total size justify a garbage collection at once. */
    private static final long URGENT_BYTES = 2L << 30;

    /** The least size that a mapping is charged, since a process may have only some tens of thousands of mappings. */
    private static final long MIN_MAPPING_BYTES = 1 << 20;

    private static final Duration GC_INTERVAL = Duration.ofMinutes(1);

    private record Mapping(Path file, long bytes, WeakReference<ByteBuffer> buffer) {}

    private static final Set<Mapping> MAPPINGS = ConcurrentHashMap.newKeySet();
    private static long nextGcNanos = System.nanoTime();

    private DeletedMappings() {}

    static void track(Path file, ByteBuffer mapped) {
        MAPPINGS.add(new Mapping(file, Math.max(MIN_MAPPING_BYTES, mapped.capacity()), new WeakReference<>(mapped)));
    }

    /** Asks for a garbage collection if that would free enough. Call it every few seconds. */
    public static synchronized void release() {
        MAPPINGS.removeIf(mapping -> mapping.buffer().refersTo(null));
        long heldBytes = MAPPINGS.stream()
                .filter(mapping -> !mapping.file().toFile().exists())
                .mapToLong(Mapping::bytes)
                .sum();
        if (heldBytes >= URGENT_BYTES || (heldBytes >= NOTICEABLE_BYTES && System.nanoTime() - nextGcNanos >= 0)) {
            System.gc();
            nextGcNanos = System.nanoTime() + GC_INTERVAL.toNanos();
        }
    }
}
