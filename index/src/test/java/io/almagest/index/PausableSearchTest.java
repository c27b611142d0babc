package io.almagest.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.PausableSearch;
import io.almagest.index.search.TiledSearch;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Searches in many dimensions, which share their sweeps, stopped and resumed at any step. */
class PausableSearchTest {
    private static final int DIMENSION = 30;
    private static final Fixture FIXTURE =
            Fixture.indexed(Fixture.space("euclidean"), Shape.UNIFORM.sample(9000, DIMENSION, new Random(1)), 36);

    private final Random random = new Random(2);
    private final List<Datum> queries = Shape.UNIFORM.sample(5, DIMENSION, random);
    private final List<TopKCollector> nearest =
            queries.stream().map(query -> new TopKCollector(3)).toList();

    private PausableSearch start(int query, PausableSearch.Gate gate) {
        return FIXTURE.pausable(queries.get(query), nearest.get(query), gate);
    }

    private void assertEqualsScan(int query) {
        assertThat(nearest.get(query).hits())
                .isEqualTo(FIXTURE.scan(queries.get(query)).subList(0, 3));
    }

    @Test
    void pausesDoNotChangeTheWork() {
        assertThat(FIXTURE.searchStepByStep(queries.subList(0, 1), nearest))
                .containsExactly(FIXTURE.search(queries.get(0), PruningOptions.AUTO, new TopKCollector(3)));
    }

    @Test
    void pausesAndChangingTilesDoNotChangeTheAnswers() {
        boolean[] open = new boolean[queries.size()];
        List<PausableSearch> all = IntStream.range(0, queries.size())
                .mapToObj(i -> start(i, distances -> open[i]))
                .toList();

        int sharedTurns = 0;
        while (!all.stream().allMatch(PausableSearch::isFinished)) {
            open[random.nextInt(open.length)] ^= true;
            List<PausableSearch> tile =
                    all.stream().filter(search -> random.nextInt(4) > 0).toList();
            sharedTurns += tile.stream()
                                    .filter(search -> search.canRun() && search.awaitsSharedSweep())
                                    .count()
                            > 1
                    ? 1
                    : 0;
            TiledSearch.run(tile, () -> random.nextInt(5) == 0);
        }

        assertThat(sharedTurns).isPositive();
        for (int i = 0; i < all.size(); i++) {
            assertEqualsScan(i);
            assertThat(all.get(i).counts().distanceComputations()).isLessThan(100);
        }
    }

    @Test
    void aClosedGateHoldsBackOnlyItsOwnSearch() {
        PausableSearch held = start(0, distances -> distances == 0);

        TiledSearch.run(
                List.of(held, start(1, PausableSearch.Gate.OPEN), start(2, PausableSearch.Gate.OPEN)), () -> false);

        assertThat(held.isFinished()).isFalse();
        assertEqualsScan(1);
        assertEqualsScan(2);
    }

    @Test
    void aFailureEndsOnlyItsOwnSearch() {
        PausableSearch invalid =
                FIXTURE.pausable(Fixture.vector(Double.NaN), new TopKCollector(3), PausableSearch.Gate.OPEN);

        TiledSearch.run(List.of(invalid, start(0, PausableSearch.Gate.OPEN)), () -> false);

        assertThatThrownBy(invalid::counts).isInstanceOf(InvalidInputException.class);
        assertEqualsScan(0);
    }

    @Test
    void tilesAreOfEqualSizeAndKeepEveryThreadBusy() {
        List<Integer> batch = IntStream.range(0, 600).boxed().toList();

        assertThat(TiledSearch.split(batch, 2)).extracting(List::size).containsExactly(200, 200, 200);
        assertThat(TiledSearch.split(batch.subList(0, 3), 2)).containsExactly(List.of(0), List.of(1, 2));
        assertThat(TiledSearch.split(batch.subList(0, 1), 2)).containsExactly(List.of(0));
    }
}
