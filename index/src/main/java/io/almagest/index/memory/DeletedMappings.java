package io.almagest.index.memory;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Gives back the disk space of files that were deleted while mapped. Java unmaps a file only when its buffer is
 * collected, which a quiet heap may never get to. Safe for any thread.
 */
public final class DeletedMappings {
    /** This much is worth a collection once a minute. */
    private static final long NOTICEABLE_BYTES = 16L << 20;

    /** This much is worth one at once. */
    private static final long URGENT_BYTES = 2L << 30;

    /** What a mapping counts for at least, since it also takes one of the few tens of thousands that a process may have. */
    private static final long LEAST_BYTES = 1 << 20;

    private static final Duration PAUSE = Duration.ofMinutes(1);

    private record Mapping(Path file, long bytes, WeakReference<ByteBuffer> buffer) {}

    private static final Set<Mapping> MAPPINGS = ConcurrentHashMap.newKeySet();
    private static long nextCollection = System.nanoTime();

    private DeletedMappings() {}

    static void track(Path file, ByteBuffer mapped) {
        MAPPINGS.add(new Mapping(file, Math.max(LEAST_BYTES, mapped.capacity()), new WeakReference<>(mapped)));
    }

    /** Asks for a garbage collection if that would free enough. Call it every few seconds. */
    public static synchronized void release() {
        MAPPINGS.removeIf(mapping -> mapping.buffer().refersTo(null));
        long held = MAPPINGS.stream()
                .filter(mapping -> !mapping.file().toFile().exists())
                .mapToLong(Mapping::bytes)
                .sum();
        if (held >= URGENT_BYTES || (held >= NOTICEABLE_BYTES && System.nanoTime() - nextCollection >= 0)) {
            System.gc();
            nextCollection = System.nanoTime() + PAUSE.toNanos();
        }
    }
}
