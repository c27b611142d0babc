package io.almagest.node.shard;

import io.almagest.cluster.server.Threads;
import io.almagest.index.segment.LiveIndex;
import io.almagest.index.segment.MergePolicy;
import io.almagest.node.store.BufferBudget;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Seals and merges segments in the background, on half of the cores, round robin among shards. */
public final class Indexer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Indexer.class);

    private static final int THREADS = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);

    /** The merges that run at once share the heap. */
    static final MergePolicy POLICY = MergePolicy.within(Runtime.getRuntime().maxMemory() / THREADS);

    /** Its queue holds at most one merge for each shard, and one forced merge for each call that is waiting. */
    private final ExecutorService threads = Executors.newFixedThreadPool(THREADS, Threads.named("indexer"));

    private final BufferBudget buffers;

    /** @param bufferBytes about the most heap that the write buffers of all the node's indexes take together */
    public Indexer(long bufferBytes) {
        this.buffers = new BufferBudget(bufferBytes);
    }

    Maintenance maintenanceOf(LiveIndex index) {
        return new Maintenance(index);
    }

    @Override
    public void close() {
        Threads.stop(threads);
    }

    /** The background work of one index. */
    final class Maintenance {
        private final LiveIndex index;
        private final BufferBudget.Account buffer = buffers.open(this::flush);

        /** Requests since the current merge began; nonzero while one is queued or running. */
        private final AtomicInteger requests = new AtomicInteger();

        private volatile boolean stopped;

        private Maintenance(LiveIndex index) {
            this.index = index;
        }

        /** Schedules a merge attempt, unless one is queued or running. */
        void requestMerge() {
            if (requests.getAndIncrement() == 0 && !stopped && !threads.isShutdown()) {
                threads.execute(this::mergeOnce);
            }
        }

        /** Backpressure: a writer calls this between writes, and so cannot outrun the disk. */
        void limitBuffers() {
            index.spillIfFull();
            buffer.set(index.bufferedBytes());
            buffers.enforce();
        }

        /** Moves the index's buffered objects off the heap. */
        void flush() {
            if (!stopped) {
                index.flush();
                buffer.set(index.bufferedBytes());
                requestMerge();
            }
        }

        Future<?> forceMerge() {
            return threads.submit(index::forceMerge);
        }

        void stop() {
            stopped = true;
            buffer.close();
        }

        private void mergeOnce() {
            requests.set(1);
            boolean merged = false;
            try {
                merged = !stopped && index.mergeOnce();
                buffer.set(index.bufferedBytes());
            } catch (CancellationException stopping) {
                return;
            } catch (RuntimeException | OutOfMemoryError e) {
                if (!stopped && !threads.isShutdown()) {
                    LOG.error("A merge failed. Answers stay exact, but may be slower until one succeeds", e);
                }
            }
            if (requests.getAndSet(0) > 1 || merged) {
                requestMerge();
            }
        }
    }
}
