package io.almagest.index.memory;

import org.jspecify.annotations.Nullable;

/** A loop that is cut into ranges, which its own thread and any helpers take in turn. Safe for any thread. */
final class SharedLoop {
    private final int count;
    private final int grain;
    private final Workspace.RangeTask task;

    // Guarded by this.
    private long next;
    private int running;
    private @Nullable Throwable failure;

    SharedLoop(int count, int grain, Workspace.RangeTask task) {
        this.count = count;
        this.grain = grain;
        this.task = task;
    }

    /** Runs the next range, and returns false if none was left. A failure ends the loop, and is kept for {@link #finish}. */
    boolean step() {
        int from;
        synchronized (this) {
            if (next >= count) {
                return false;
            }
            from = (int) next;
            next += grain;
            running++;
        }
        Throwable thrown = null;
        try {
            task.run(from, (int) Math.min(count, (long) from + grain));
        } catch (RuntimeException | Error e) {
            thrown = e;
        }
        endStep(thrown);
        return true;
    }

    private synchronized void endStep(@Nullable Throwable thrown) {
        if (thrown != null) {
            failure = thrown;
            next = count;
        }
        running--;
        notifyAll();
    }

    /** Lets no further range begin, and waits for those under way even if interrupted, since they use the merge's mappings. */
    synchronized void finish() {
        next = count;
        boolean interrupted = false;
        while (running > 0) {
            try {
                wait();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        if (failure instanceof Error error) {
            throw error;
        }
        if (failure instanceof RuntimeException exception) {
            throw exception;
        }
    }
}
