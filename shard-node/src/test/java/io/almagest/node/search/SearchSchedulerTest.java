package io.almagest.node.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SearchSchedulerTest {
    private long now;
    private final SearchScheduler scheduler = new SearchScheduler(1, () -> now);
    private final List<String> turns = new ArrayList<>();

    /** Each turn takes a millisecond. */
    private final class FakeJob extends Job {
        private final Object search;
        private final String data;
        private String name;
        private int turnsLeft;

        FakeJob(String name, int turns, Object search, String data) {
            this.name = name;
            this.turnsLeft = turns;
            this.search = search;
            this.data = data;
        }

        @Override
        boolean runTurn(BooleanSupplier timeIsUp) {
            SearchSchedulerTest.this.turns.add(name);
            now += 1_000_000;
            return --turnsLeft > 0;
        }

        @Override
        Stream<?> searches() {
            return Stream.of(search);
        }

        @Override
        Object sweepKey() {
            return data;
        }

        @Override
        void absorb(Job other) {
            name += ((FakeJob) other).name;
        }
    }

    private void submit(String name, int turnCount, String data) {
        scheduler.submit(new FakeJob(name, turnCount, new Object(), data));
    }

    private void run(int turnCount) {
        for (int turn = 0; turn < turnCount && scheduler.runNext(); turn++) {}
    }

    @Test
    void aShortJobDoesNotWaitForALongOneToEnd() {
        submit("long", 3, null);
        submit("short", 1, null);
        run(10);

        assertThat(turns).containsExactly("long", "short", "long", "long");
    }

    @Test
    void waitingJobsThatSweepTheSameDataMerge() {
        submit("a", 1, "x");
        submit("b", 1, "y");
        submit("c", 1, null);
        submit("d", 1, "x");
        run(10);

        assertThat(turns).containsExactly("ad", "b", "c");
    }

    @Test
    void loadIsShedWhileManySearchesWaitLongAndNoLonger() {
        IntStream.range(0, 100).forEach(job -> submit("job", 20, null));
        run(100);
        assertThatNoException().isThrownBy(scheduler::admit);

        run(1000);
        assertThatThrownBy(scheduler::admit).hasMessageContainingAll("RESOURCE_EXHAUSTED", "500 ms");

        run(2000);
        assertThatNoException().isThrownBy(scheduler::admit);
    }

    @Test
    void loadIsShedWhileNoWorkerEndsItsTurn() {
        IntStream.range(0, 100).forEach(job -> submit("job", 1, null));
        now += 1_000_000_000;

        assertThatThrownBy(scheduler::admit).hasMessageContaining("RESOURCE_EXHAUSTED");
    }

    @Test
    void theJobsOfAFewSearchesAreNeverALoadToShed() {
        Object batch = new Object();
        IntStream.range(0, 100).forEach(job -> scheduler.submit(new FakeJob("tile", 20, batch, null)));
        run(1100);

        assertThatNoException().isThrownBy(scheduler::admit);
    }
}
