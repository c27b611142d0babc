package io.almagest.node.search;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Limits;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Shares a few worker threads among all of a node's searches, round-robin with time slices, and sheds load. Hundreds of threads
 * would finish no sooner, and would starve this node's Raft heartbeats. Safe for any thread.
 */
final class SearchScheduler {
    /** A job's slice doubles with each turn. A search reports between turns, and its radius shrinks most at the start. */
    private static final long FIRST_SLICE_NANOS = 2_000_000;

    private static final int MAX_DOUBLINGS = 3;
    /** The most lone queries that share a sweep. More would gain little, and would hide their wait from load shedding. */
    private static final int MAX_MERGED = Limits.SEARCHES_NEVER_SHED;

    private static final Duration SHED_WAIT = Duration.ofMillis(500);

    /** The inverse weight of a sample in the mean wait. One sample adds at most half of {@link #SHED_WAIT} to it. */
    private static final int SMOOTHING = 16;

    private final int workers;
    private final LongSupplier nanoClock;
    private final Queue<Job> queue = new ArrayDeque<>();

    /** Exponential moving average of a job's total wait, sampled at each turn. */
    private long meanWaitNanos;

    private int idleWorkers;

    /** @param workers how many threads will call {@link #work} */
    SearchScheduler(int workers, LongSupplier nanoClock) {
        this.workers = workers;
        this.nanoClock = nanoClock;
    }

    int workers() {
        return workers;
    }

    /** Load shedding: refuses a new search while many wait and the wait is long, and the coordinators then send fewer. */
    synchronized void admit() {
        // The mean stands still while every worker is stuck in a turn.
        long wait = queue.isEmpty() ? 0 : Math.max(meanWaitNanos, nanoClock.getAsLong() - queue.element().queuedAt);
        if (wait > SHED_WAIT.toNanos() && waitingSearches() >= Limits.SEARCHES_NEVER_SHED) {
            throw ErrorCode.OVERLOADED.because("a shard node is at its limit: searches wait over "
                    + SHED_WAIT.toMillis() + " ms for a core; try again shortly");
        }
    }

    private long waitingSearches() {
        return queue.stream().flatMap(Job::searches).distinct().count();
    }

    synchronized void submit(Job job) {
        enqueue(job);
        notify();
    }

    private void enqueue(Job job) {
        job.queuedAt = nanoClock.getAsLong();
        queue.add(job);
    }

    /** The loop of a worker thread, which ends when that is interrupted. */
    void work() {
        try {
            for (Job unfinished = null; !Thread.currentThread().isInterrupted(); ) {
                unfinished = runTurn(awaitNext(unfinished));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Runs one turn on this thread, if any job is waiting. */
    boolean runNext() {
        Job job;
        synchronized (this) {
            if (queue.isEmpty()) {
                return false;
            }
            job = takeNext();
        }
        Optional.ofNullable(runTurn(job)).ifPresent(this::submit);
        return true;
    }

    /** Returns the job if it wants another turn. */
    private @Nullable Job runTurn(Job job) {
        long slice = FIRST_SLICE_NANOS << Math.min(job.turns++, MAX_DOUBLINGS);
        return job.runTurn(new TimeSlice(nanoClock, slice)) ? job : null;
    }

    /** Queues and takes in one step, so that a job with no rivals keeps its thread and wakes no other. */
    private synchronized Job awaitNext(@Nullable Job unfinished) throws InterruptedException {
        if (unfinished != null) {
            enqueue(unfinished);
        }
        idleWorkers++;
        try {
            while (queue.isEmpty()) {
                wait();
            }
        } finally {
            idleWorkers--;
        }
        return takeNext();
    }

    private Job takeNext() {
        Job job = queue.remove();
        job.waitedNanos += nanoClock.getAsLong() - job.queuedAt;
        meanWaitNanos += (Math.min(job.waitedNanos, SMOOTHING / 2 * SHED_WAIT.toNanos()) - meanWaitNanos) / SMOOTHING;

        // Queries that sweep the same data share the sweep, but leave idle workers their share.
        merge(job, Job::sweepKey, waiting -> Math.min(MAX_MERGED - 1, waiting / (idleWorkers + 1)));
        // A batch whose queries resume one by one would otherwise get a turn for each.
        merge(job, Job::batchKey, waiting -> waiting - (workers - 1));
        return job;
    }

    /** Has a job absorb some of the waiting jobs that have its key. {@code share} says how many, given their number. */
    private void merge(Job job, Function<Job, @Nullable Object> keyOf, LongUnaryOperator share) {
        Object key = queue.isEmpty() ? null : keyOf.apply(job);
        if (key == null) {
            return;
        }
        long wanted = share.applyAsLong(
                queue.stream().filter(other -> key.equals(keyOf.apply(other))).count());
        for (Iterator<Job> waiting = queue.iterator(); wanted > 0; ) {
            Job other = waiting.next();
            if (key.equals(keyOf.apply(other))) {
                job.absorb(other);
                waiting.remove();
                wanted--;
            }
        }
    }
}
