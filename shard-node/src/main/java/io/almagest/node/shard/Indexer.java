package io.almagest.node.shard;

import static java.util.Objects.requireNonNull;

import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Threads;
import io.almagest.index.memory.MergeControl;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergeSize;
import io.almagest.node.store.BufferBudget;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Merges segments in the background, round robin among shards. Small and large merges each have threads for half of the
 * cores, and both yield to searches.
 */
public final class Indexer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Indexer.class);
    private static final int CORES = Runtime.getRuntime().availableProcessors();

    /** How often a shard that is being loaded in bulk is looked at again. */
    private static final Duration POLL = Duration.ofMillis(250);

    private static final Duration RETRY_DELAY = Duration.ofSeconds(10);

    /** A bulk load is indexed anyway once it has left this many segments, a few gigabytes, that a search would have to scan. */
    private static final int MAX_UNINDEXED_SEGMENTS = 512;

    /** Each queue holds at most one merge for each shard, and one forced merge for each call that is waiting. */
    private final Map<MergeSize, ScheduledExecutorService> threads =
            Map.of(MergeSize.SMALL, newThreads("indexer"), MergeSize.LARGE, newThreads("merger"));

    /** It has no queue: work that is offered while every helper is busy is done by the merge's own thread. */
    private final ExecutorService helpers = new ThreadPoolExecutor(
            0,
            CORES,
            1,
            TimeUnit.MINUTES,
            new SynchronousQueue<>(),
            Threads.named("merge-helper"),
            new ThreadPoolExecutor.DiscardPolicy());

    private final BufferBudget buffers;
    private final BulkLoadDetector bulkLoads = new BulkLoadDetector(System::nanoTime);
    private volatile IntSupplier searches = () -> 0;
    private final MergeThrottle throttle =
            new MergeThrottle(CORES, () -> searches.getAsInt(), System::nanoTime, LockSupport::parkNanos);

    /** @param bufferBytes about the most heap that the write buffers of all the node's indexes take together */
    public Indexer(long bufferBytes) {
        this.buffers = new BufferBudget(bufferBytes);
    }

    private static ScheduledExecutorService newThreads(String name) {
        return Executors.newScheduledThreadPool(Math.max(1, CORES / 2), Threads.named(name));
    }

    /** Has merges slow down for the node's searches, of which the supplier counts those under way. */
    public void yieldTo(IntSupplier activeSearches) {
        searches = activeSearches;
    }

    /** @param afterMerge is run on the merge's thread, with no lock held */
    Maintenance maintenanceOf(LiveIndex index, Runnable afterMerge) {
        return new Maintenance(index, afterMerge);
    }

    @Override
    public void close() {
        threads.values().forEach(ExecutorService::shutdownNow);
        threads.values().forEach(Threads::stop);
        Threads.stop(helpers);
    }

    private static final class WritesResumedException extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    /** The background work of one index. */
    final class Maintenance {
        final BulkLoadDetector.ShardActivity activity = bulkLoads.newShard();

        private final LiveIndex index;
        private final Runnable afterMerge;
        private final BufferBudget.Account buffer = buffers.open(this::flush);
        private final List<Lane> lanes = List.of(new Lane(MergeSize.SMALL), new Lane(MergeSize.LARGE));
        private final AtomicInteger merges = new AtomicInteger();
        private volatile boolean idle;
        private volatile boolean stopped;

        private Maintenance(LiveIndex index, Runnable afterMerge) {
            this.index = index;
            this.afterMerge = afterMerge;
        }

        /** Schedules a merge attempt of each size, unless one is queued or running. */
        void requestMerge() {
            lanes.forEach(Lane::request);
        }

        void noteWrite(int bytes) {
            idle = false;
            activity.noteWrite(bytes);
        }

        /** Frees the heap, and merges more eagerly until the next write. */
        void noteIdle() {
            idle = true;
            flush();
        }

        /** Whether indexing waits for a bulk load to end. */
        boolean isDeferring() {
            return activity.isBulkLoading() && index.snapshot().unindexedSegments() < MAX_UNINDEXED_SEGMENTS;
        }

        /** Whether a bulk load is going on, or a merge is, as after one. */
        boolean isBusy() {
            return activity.isBulkLoading() || merges.get() > 0;
        }

        /** Backpressure: a writer calls this between writes, and so cannot outrun the disk. */
        void limitBuffers() {
            index.spillIfFull();
            buffer.set(index.bufferedBytes());
            buffers.enforce();
        }

        /** Moves the index's buffered objects off the heap. */
        private void flush() {
            if (!stopped) {
                index.flush();
                buffer.set(index.bufferedBytes());
                requestMerge();
            }
        }

        Future<?> forceMerge() {
            return requireNonNull(threads.get(index.size()))
                    .submit(() -> runPaced(control -> {
                        index.forceMerge(control);
                        return true;
                    }));
        }

        /** Ends any merge at its next checkpoint. */
        void stop() {
            stopped = true;
            buffer.close();
        }

        /** Runs a merge, and returns whether it had anything to do. */
        private boolean runPaced(Predicate<MergeControl> merge) {
            boolean merged;
            merges.incrementAndGet();
            try (MergeThrottle.Pace pace = throttle.start()) {
                merged = merge.test(new Control(pace));
            } finally {
                merges.decrementAndGet();
            }
            if (merged) {
                buffer.set(index.bufferedBytes());
                afterMerge.run();
                requestMerge();
            }
            return merged;
        }

        private final class Control implements MergeControl {
            private final MergeThrottle.Pace pace;

            Control(MergeThrottle.Pace pace) {
                this.pace = pace;
            }

            @Override
            public void checkpoint() {
                if (stopped) {
                    throw ErrorCode.SHARD_UNAVAILABLE.because("its replica is closed");
                }
                pace.checkpoint();
            }

            @Override
            public void offer(BooleanSupplier step) {
                for (int helper = 1; helper < CORES; helper++) {
                    helpers.execute(() -> throttle.help(step));
                }
            }
        }

        /** The index's merges of one size, one at a time. */
        private final class Lane {
            private final MergeSize size;

            /** Requests since the current merge began; nonzero while one is queued or running. */
            private final AtomicInteger requests = new AtomicInteger();

            Lane(MergeSize size) {
                this.size = size;
            }

            void request() {
                if (requests.getAndIncrement() == 0) {
                    schedule(Duration.ZERO);
                }
            }

            private void schedule(Duration delay) {
                try {
                    var unused = requireNonNull(threads.get(size))
                            .schedule(this::mergeOnce, delay.toNanos(), TimeUnit.NANOSECONDS);
                } catch (RejectedExecutionException closing) {
                    stopped = true;
                }
            }

            private boolean mergeUntilNextWrite(MergeControl control) {
                try {
                    return index.mergeIdle(size, control.checking(() -> {
                        if (!idle) {
                            throw new WritesResumedException();
                        }
                    }));
                } catch (WritesResumedException e) {
                    return false;
                }
            }

            private void mergeOnce() {
                requests.set(1);
                if (stopped) {
                    return;
                }
                if (isDeferring()) {
                    schedule(POLL);
                    return;
                }
                try {
                    runPaced(control -> index.mergeOnce(size, control) || (idle && mergeUntilNextWrite(control)));
                } catch (RuntimeException | Error e) {
                    if (!stopped && !Thread.currentThread().isInterrupted()) {
                        LOG.error("A merge failed. Answers stay exact, but may be slower until one succeeds", e);
                    }
                    schedule(RETRY_DELAY);
                    return;
                }
                if (requests.getAndSet(0) > 1) {
                    request();
                }
            }
        }
    }
}
