package io.almagest.node.search;

import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Work that the {@link SearchScheduler} runs in turns, on one thread at a time. It never blocks, and never throws. */
abstract class Job {
    // The scheduler's own records.
    long queuedAt;
    long waitedNanos;
    int turns;

    /** Returns whether the job wants another turn. One that must wait ends, and its search later submits a new one. */
    abstract boolean runTurn(BooleanSupplier timeIsUp);

    /** Identifies the searches that the job works for, perhaps each more than once. */
    abstract Stream<?> searches();

    /** If the job's next turn begins a sweep, a key that is equal for the jobs that sweep the same data; otherwise null. */
    @Nullable
    Object sweepKey() {
        return null;
    }

    /** If the job is a share of a batch, a key that is equal for the other shares; otherwise null. */
    @Nullable
    Object batchKey() {
        return null;
    }

    /** Takes over the work of a job with the same {@link #sweepKey} or {@link #batchKey}. */
    void absorb(Job other) {
        throw new UnsupportedOperationException();
    }
}
