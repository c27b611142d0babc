package io.almagest.index.memory;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * What a merge works with: temporary arrays, and its owner's {@link MergeControl}. Given a directory, all
 * but the first few megabytes of the arrays are mapped from a file there, so the heap does not limit a merge. For one thread.
 */
public final class Workspace implements AutoCloseable {

    /** What a workspace, or a segment that is being written to a file, keeps on the heap at most. */
    static final int HEAP_BYTES = 8 << 20;

    /** Loops over objects reach a checkpoint once in this many. */
    private static final int CHECKPOINT_INTERVAL = 64;

    private final @Nullable Path directory;
    private final MergeControl control;
    private long heapBytes;
    private @Nullable FileChannel file;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    /** @param directory null to keep every array on the heap */
    public Workspace(@Nullable Path directory, MergeControl control) {
        this.directory = directory;
        this.control = control;
    }

    /** Another workspace like this one, for arrays that can be freed sooner. */
    public Workspace nested() {
        return new Workspace(directory, control);
    }

    /** An array of zeros. It must not be touched once the workspace is closed. */
    public Int32Slice allocate(long count) {
        long bytes = count * Integer.BYTES;
        if (bytes > SectionAllocator.MAX_BYTES) {
            throw new SegmentTooLargeException(bytes);
        }
        if (directory == null || heapBytes + bytes <= HEAP_BYTES) {
            heapBytes += bytes;
            return Int32Slice.onHeap((int) count);
        }
        try {
            if (file == null) {
                file = FileChannel.open(
                        directory.resolve(UUID.randomUUID() + ".tmp"),
                        StandardOpenOption.CREATE_NEW,
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE);
            }
            return FileRegions.allocate(file, SectionFile.aligned(file.size()), (int) bytes);
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write a temporary file in " + directory, e);
        }
    }

    /** Throws {@link CancellationException} if the thread is interrupted, or the merge's owner has cancelled it */
    public void checkpoint() {
        control.checkpoint();
        if (Thread.currentThread().isInterrupted()) {
            throw new CancellationException("interrupted while indexing");
        }
    }

    /** The {@link #checkpoint} of a loop whose iterations are short. */
    public void checkpoint(int iteration) {
        if (iteration % CHECKPOINT_INTERVAL == 0) {
            checkpoint();
        }
    }

    /** Part of a loop. It may run on any thread, and must use nothing of the workspace but its arrays and {@link #consumePrefetch}. */
    public interface RangeTask {
        void run(int from, int to);
    }

    /** Runs a loop in ranges of {@code grain} iterations, which should take a millisecond or a few. Idle cores may take some. */
    public void forRanges(int count, int grain, RangeTask task) {
        SharedLoop loop = new SharedLoop(count, grain, task);
        try {
            if (count > 2L * grain) {
                control.offer(loop::step);
            }
            do {
                checkpoint();
            } while (loop.step());
        } finally {
            loop.finish();
        }
    }

    /** Takes the result of a prefetch, so that the JIT does not remove it; see {@link Int32Slice#prefetch}. */
    public void consumePrefetch(int prefetchResult) {
        prefetched |= prefetchResult;
    }

    @Override
    public void close() {
        if (file != null) {
            FileRegions.free(file);
        }
    }
}
