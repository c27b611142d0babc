package io.almagest.node.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.cluster.metrics.Metrics;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.Resources;
import io.almagest.cluster.server.Threads;
import io.almagest.model.Limits;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Each search has a real thread, but only one moves at a time, and only the test moves the clock. */
class SearchSchedulerTest {
    private static final Duration TIME_SLICE = Duration.ofMillis(20);
    private static final Duration LONG_WAIT = Duration.ofMinutes(1);

    /** Enough for the scheduler to check the time slice once. */
    private static final int CHECKPOINTS = 16;

    private final AtomicLong clock = new AtomicLong(Duration.ofDays(1).toNanos());
    private final Resources resources = new Resources();
    private final List<Search> searches = new ArrayList<>();
    private int permits = 1;
    private SearchScheduler scheduler = new SearchScheduler(permits, clock::get);

    @AfterEach
    void stop() {
        resources.close();
    }

    @Test
    void noMoreSearchesRunThanThereArePermits() {
        permits = 2;
        scheduler = new SearchScheduler(permits, clock::get);
        Search first = start();
        Search second = start();
        Search third = start();
        assertThat(queued()).containsExactly(third);

        second.release();
        assertThat(queued()).isEmpty();

        second.checkpoint(1);
        assertThat(queued()).containsExactly(second);

        first.release();
        assertThat(queued()).isEmpty();
    }

    @Test
    void releasingAPermitThatIsNotHeldFreesNothing() {
        scheduler.admit().release();
        Search finished = start();
        finished.release();
        finished.release();

        start();
        Search second = start();

        assertThat(queued()).containsExactly(second);
    }

    @Test
    void permitsAreGrantedInOrderOfArrival() {
        Search first = start();
        Search second = start();
        Search third = start();

        first.release();
        assertThat(queued()).containsExactly(third);

        first.checkpoint(1);
        second.release();
        assertThat(queued()).containsExactly(first);
    }

    @Test
    void aSearchYieldsOnlyOnceItsTimeSliceIsOver() {
        Search slow = start();
        Search waiting = start();

        advance(TIME_SLICE);
        slow.checkpoint(CHECKPOINTS);
        assertThat(queued()).containsExactly(waiting);

        advance(Duration.ofNanos(1));
        slow.checkpoint(CHECKPOINTS);
        assertThat(queued()).containsExactly(slow);
    }

    @Test
    void aSearchThatYieldsGoesToTheBackOfTheQueue() {
        List<Search> ring = List.of(start(), start(), start());

        for (int slice = 0; slice < 30; slice++) {
            advance(TIME_SLICE.plusNanos(1));
            ring.get(slice % 3).checkpoint(CHECKPOINTS);

            assertThat(queued()).hasSize(2).doesNotContain(ring.get((slice + 1) % 3));
        }
    }

    @Test
    void aTimeSliceBeginsWhenThePermitIsGranted() {
        Search delayed = replaceAfter(start(), LONG_WAIT);
        Search waiting = start();

        delayed.checkpoint(CHECKPOINTS);

        assertThat(queued()).containsExactly(waiting);
    }

    @Test
    void aSearchThatIsCancelledInTheQueueLeavesItWithoutAPermit() {
        Search running = start();
        Search cancelled = start();
        Search next = start();

        cancelled.wantsPermit = false;
        cancelled.thread.shutdownNow();
        assertThatThrownBy(() -> Threads.await(cancelled.step)).isInstanceOf(CancellationException.class);
        cancelled.permit.release();
        assertThat(queued()).containsExactly(next);

        running.release();
        assertThat(queued()).isEmpty();
    }

    @Test
    void aCancelledSearchStopsAtItsNextCheckpointAndClosingItReleasesThePermit() {
        Search cancelled = start();
        start();

        cancelled.wantsPermit = false;
        cancelled.run(() -> {
            try (NodeSearch unused = new NodeSearch(new SearchInbox(), null, null, cancelled.permit, new Metrics())) {
                Thread.currentThread().interrupt();
                cancelled.permit.checkpoint();
            }
        });

        assertThatThrownBy(() -> Threads.await(cancelled.step)).isInstanceOf(CancellationException.class);
        assertThat(queued()).isEmpty();
    }

    @Test
    void loadIsShedOnlyWhileBothTheMeanWaitAndTheQueueAreLong() {
        Search running = runAfterLongWaits(3);
        enqueue(Limits.SEARCHES_NEVER_SHED - 1);
        assertAdmits();

        enqueue(1);
        assertThatThrownBy(scheduler::admit)
                .isInstanceOfSatisfying(
                        StatusRuntimeException.class,
                        refusal -> assertThat(ErrorCode.OVERLOADED.isReasonOf(refusal))
                                .isTrue());

        running.release();
        assertAdmits();
    }

    @Test
    void twoVeryLongWaitsAreNotEnoughToShedLoad() {
        runAfterLongWaits(2);
        enqueue(Limits.SEARCHES_NEVER_SHED);

        assertAdmits();
    }

    @Test
    void shortWaitsEndTheShedding() {
        Search running = runAfterLongWaits(3);
        for (int i = 0; i < 6; i++) {
            running = replaceAfter(running, Duration.ZERO);
        }
        enqueue(Limits.SEARCHES_NEVER_SHED);

        assertAdmits();
    }

    @Test
    void theWaitsOfOneSearchAddUpOverItsTimeSlices() {
        List<Search> pair = List.of(start(), start());
        for (int slice = 0; slice < 40; slice++) {
            advance(Duration.ofMillis(100));
            pair.get(slice % 2).checkpoint(CHECKPOINTS);
        }
        enqueue(Limits.SEARCHES_NEVER_SHED - 1);

        assertThatThrownBy(scheduler::admit).hasMessageContaining("searches wait over 500 ms");
    }

    private void assertAdmits() {
        assertThatCode(scheduler::admit).doesNotThrowAnyException();
    }

    private void advance(Duration time) {
        clock.addAndGet(time.toNanos());
    }

    /** Admits a search, which then either holds a permit or waits for one. */
    private Search start() {
        Search search = new Search();
        searches.add(search);
        resources.add(() -> Threads.stop(search.thread));
        search.checkpoint(1);
        return search;
    }

    private void enqueue(int count) {
        for (int i = 0; i < count; i++) {
            start();
        }
    }

    /** Returns a new search that has waited this long for the running one's permit. */
    private Search replaceAfter(Search running, Duration wait) {
        Search next = start();
        advance(wait);
        running.release();
        return next;
    }

    private Search runAfterLongWaits(int waits) {
        Search running = start();
        for (int i = 0; i < waits; i++) {
            running = replaceAfter(running, LONG_WAIT);
        }
        return running;
    }

    /** The searches that are blocked in a checkpoint, in the order in which they were started. */
    private List<Search> queued() {
        return searches.stream().filter(search -> !search.step.isDone()).toList();
    }

    /** Waits until all the searches that want a permit hold one, or are queued because none is left. */
    private void awaitQuiescence() {
        long excess = Math.max(
                0, searches.stream().filter(search -> search.wantsPermit).count() - permits);
        boolean quiescent = Threads.waitUntil(
                () -> queued().size() == excess && scheduler.queueLength() == excess, Duration.ofSeconds(20));
        assertThat(quiescent)
                .as("%d searches should be queued, and %d are", excess, scheduler.queueLength())
                .isTrue();
    }

    private final class Search {
        final ExecutorService thread = Executors.newSingleThreadExecutor(Threads.named("search"));
        final SearchScheduler.Permit permit = scheduler.admit();
        Future<?> step = CompletableFuture.completedFuture(true);

        boolean wantsPermit;

        void checkpoint(int times) {
            wantsPermit = true;
            run(() -> {
                for (int i = 0; i < times; i++) {
                    permit.checkpoint();
                }
            });
        }

        void release() {
            wantsPermit = false;
            run(permit::release);
        }

        void run(Runnable action) {
            assertThat(step).as("the previous step").isDone();
            step = thread.submit(action);
            awaitQuiescence();
        }
    }
}
