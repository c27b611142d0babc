package io.almagest.cli.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.Uninterruptibles;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class QueryPipelineTest {
    private static final int BATCH = QueryPipeline.MAX_QUERIES;

    private final List<Integer> written = new ArrayList<>();
    private final List<Integer> answeredAlone = new ArrayList<>();
    private int read;
    private int mostReadAhead;

    private static List<Integer> upTo(int end) {
        return IntStream.range(0, end).boxed().toList();
    }

    /** Runs queries that are their own answers. */
    private void run(IntStream queries, int bytesPerQuery, UnaryOperator<List<Integer>> search) {
        Iterator<Integer> source = queries.boxed()
                .peek(query -> mostReadAhead = Math.max(mostReadAhead, ++read - written.size()))
                .iterator();
        QueryPipeline.run(source, 1, new QueryPipeline.Handler<Integer, Integer>() {
            @Override
            public int bytesOf(Integer query) {
                return bytesPerQuery;
            }

            @Override
            public List<Integer> answer(List<Integer> batch) {
                return search.apply(batch);
            }

            @Override
            public void write(List<Integer> batch, List<Integer> answers) {
                assertThat(answers).isEqualTo(batch);
                written.addAll(answers);
            }

            @Override
            public void answerAndWrite(Integer query) {
                answeredAlone.add(query);
                written.add(query);
            }
        });
    }

    @Test
    void answersAreWrittenInOrderThoughALaterBatchEndsFirst() {
        CountDownLatch laterBatches = new CountDownLatch(QueryPipeline.BATCHES_IN_FLIGHT - 1);

        run(IntStream.range(0, 20 * BATCH + 7), 1, batch -> {
            if (batch.get(0) == 0) {
                Uninterruptibles.awaitUninterruptibly(laterBatches);
            }
            laterBatches.countDown();
            return batch;
        });

        assertThat(written).isEqualTo(upTo(20 * BATCH + 7));
        assertThat(mostReadAhead).isEqualTo((QueryPipeline.BATCHES_IN_FLIGHT + 1) * BATCH);
    }

    @Test
    void largeQueriesMakeSmallBatches() {
        run(IntStream.range(0, 100), 1 << 20, batch -> {
            assertThat(batch).hasSizeLessThan(10);
            return batch;
        });

        assertThat(written).isEqualTo(upTo(100));
    }

    @Test
    void aQueryThatNoBatchCanAnswerIsAnsweredAloneAndBatchesGrowAgain() {
        List<Integer> sizes = new CopyOnWriteArrayList<>();

        run(IntStream.range(0, 30 * BATCH), 1, batch -> {
            sizes.add(batch.size());
            return batch.stream().takeWhile(query -> query != 300).toList();
        });

        assertThat(written).isEqualTo(upTo(30 * BATCH));
        assertThat(answeredAlone).contains(300).hasSizeLessThan(10);
        assertThat(sizes.subList(sizes.size() - 5, sizes.size())).contains(BATCH);
    }

    @Test
    void fewBatchesAreWastedWhenEveryAnswerIsTooLarge() {
        AtomicInteger wasted = new AtomicInteger();

        run(IntStream.range(0, 5000), 1, batch -> {
            wasted.incrementAndGet();
            return List.of();
        });

        assertThat(answeredAlone).isEqualTo(upTo(5000));
        assertThat(wasted).hasValueLessThan(5000 / 4);
    }

    private static IntStream unreadableAt(int position) {
        return IntStream.iterate(0, query -> query + 1).peek(query -> {
            if (query == position) {
                throw new IllegalArgumentException("bad row");
            }
        });
    }

    @Test
    void theQueriesBeforeAnUnreadableOneAreAnswered() {
        assertThatThrownBy(() -> run(unreadableAt(BATCH + 9), 1, batch -> batch))
                .hasMessage("bad row");

        assertThat(written).isEqualTo(upTo(BATCH + 9));
    }

    @Test
    void theEarliestFailureIsThrownAndCancelsLaterBatches() {
        CountDownLatch thirdStarted = new CountDownLatch(1);
        CountDownLatch thirdCancelled = new CountDownLatch(1);

        assertThatThrownBy(() -> run(unreadableAt(3 * BATCH), 1, batch -> {
                    if (batch.get(0) == BATCH) {
                        Uninterruptibles.awaitUninterruptibly(thirdStarted);
                        throw new IllegalStateException("second batch");
                    }
                    if (batch.get(0) == 2 * BATCH) {
                        thirdStarted.countDown();
                        try {
                            new CountDownLatch(1).await();
                        } catch (InterruptedException e) {
                            thirdCancelled.countDown();
                        }
                    }
                    return batch;
                }))
                .hasMessage("second batch");

        Uninterruptibles.awaitUninterruptibly(thirdCancelled);
        assertThat(written).isEqualTo(upTo(BATCH));
    }
}
