package io.almagest.cli.search;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Answers a stream of queries in batches, a few of which are searched while the calling thread reads the next and
 * writes the last. Answers are written in the order of their queries, and a failure is thrown only after the answers to
 * the batches before it. Memory is bounded, since batches shrink while their answers are too large to buffer.
 */
public final class QueryPipeline<Q, A> {
    static final int MAX_QUERIES = 256;
    static final int BATCHES_IN_FLIGHT = 3;
    private static final int MAX_HITS = 20_000;
    private static final int MAX_REQUEST_BYTES = 8 << 20;

    /** Batches shrink fast and grow slowly, since one that is cut short wastes work. */
    private static final int SHRINK_DIVISOR = 4;

    private static final double GROWTH_FACTOR = 1.125;

    /** How queries are answered and written. Only {@link #answer} is called on other threads, and on several at once. */
    public interface Handler<Q, A> {
        /** The query's size in a request. */
        int bytesOf(Q query);

        /** Answers the first queries of a batch: all of them, or fewer, even none, if the batch should be split. */
        List<A> answer(List<Q> batch);

        /** Writes an answer for each query. */
        void write(List<Q> queries, List<A> answers);

        /** Answers and writes one query, however large its answer is. */
        void answerAndWrite(Q query);
    }

    private record Batch<Q, A>(List<Q> queries, Future<List<A>> answers) {}

    private final Handler<Q, A> handler;
    private final int maxBatchSize;

    /** At most {@link #BATCHES_IN_FLIGHT}, so none waits for a thread. */
    private final Deque<Batch<Q, A>> inFlight = new ArrayDeque<>();

    private final ExecutorService threads = Executors.newFixedThreadPool(
            BATCHES_IN_FLIGHT,
            new ThreadFactoryBuilder().setNameFormat("batch-%d").setDaemon(true).build());
    private double batchSize;

    /** What reading the queries threw, which is held back until the queries before it are answered. */
    private @Nullable RuntimeException readFailure;

    private QueryPipeline(int hitsPerQuery, Handler<Q, A> handler) {
        this.handler = handler;
        this.maxBatchSize = Math.max(1, Math.min(MAX_QUERIES, MAX_HITS / hitsPerQuery));
        this.batchSize = maxBatchSize;
    }

    /**
     * Returns when every answer is written. A failure cancels the searches that are in flight.
     *
     * @param hitsPerQuery k, or 1 if the number is not known beforehand
     */
    public static <Q, A> void run(Iterator<Q> queries, int hitsPerQuery, Handler<Q, A> handler) {
        QueryPipeline<Q, A> pipeline = new QueryPipeline<>(hitsPerQuery, handler);
        try {
            pipeline.answerAll(queries);
        } finally {
            pipeline.threads.shutdownNow();
            var unused = Uninterruptibles.awaitTerminationUninterruptibly(pipeline.threads, Duration.ofSeconds(1));
        }
    }

    private void answerAll(Iterator<Q> queries) {
        for (List<Q> batch = read(queries); !batch.isEmpty(); batch = read(queries)) {
            if (inFlight.size() == BATCHES_IN_FLIGHT) {
                Batch<Q, A> oldest = inFlight.remove();
                List<A> answers = await(oldest);
                // Starting the next batch first keeps the server busy while these are written.
                inFlight.add(start(batch));
                write(oldest.queries(), answers);
            } else {
                inFlight.add(start(batch));
            }
        }

        while (!inFlight.isEmpty()) {
            Batch<Q, A> oldest = inFlight.remove();
            write(oldest.queries(), await(oldest));
        }
        if (readFailure != null) {
            throw readFailure;
        }
    }

    private List<Q> read(Iterator<Q> queries) {
        List<Q> batch = new ArrayList<>();
        long bytes = 0;
        try {
            while (readFailure == null
                    && batch.size() < (int) batchSize
                    && bytes <= MAX_REQUEST_BYTES
                    && queries.hasNext()) {
                Q query = queries.next();
                batch.add(query);
                bytes += handler.bytesOf(query);
            }
        } catch (RuntimeException failure) {
            readFailure = failure;
        }
        return batch;
    }

    private Batch<Q, A> start(List<Q> queries) {
        return new Batch<>(queries, threads.submit(() -> answer(queries)));
    }

    /** A batch of one is left for {@link Handler#answerAndWrite}, since it cannot be split. */
    private List<A> answer(List<Q> queries) {
        return queries.size() == 1 ? List.of() : handler.answer(queries);
    }

    private List<A> await(Batch<Q, A> batch) {
        try {
            return batch.answers().get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException("interrupted while searching");
        } catch (ExecutionException e) {
            Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
            throw new IllegalStateException(e);
        }
    }

    /** Writes a batch's answers, and searches for any that it lacks in smaller batches, one at a time. */
    private void write(List<Q> queries, List<A> answers) {
        int written = writeAnswered(queries, answers);
        while (written < queries.size()) {
            List<Q> rest = queries.subList(written, Math.min(queries.size(), written + (int) batchSize));
            written += writeAnswered(rest, answer(rest));
        }
    }

    /** Returns how many of the queries it wrote, and adapts the batch size to that. */
    private int writeAnswered(List<Q> queries, List<A> answers) {
        int written = answers.size();
        if (queries.size() == 1) {
            handler.answerAndWrite(queries.get(0));
            written = 1;
        } else {
            handler.write(queries.subList(0, written), answers);
        }

        batchSize = written == queries.size()
                ? Math.min(maxBatchSize, batchSize * GROWTH_FACTOR)
                : Math.max(1, Math.min(batchSize, (double) queries.size() / SHRINK_DIVISOR));
        return written;
    }
}
