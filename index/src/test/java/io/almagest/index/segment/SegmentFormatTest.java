package io.almagest.index.segment;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.TermSet;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Pins the sections that {@link SegmentFormat} lists. If this fails, update that list and raise its version. */
class SegmentFormatTest {
    private static final Space SPACE = Spaces.BUILT_IN.create(SpaceSettings.of("euclidean"));
    private static final int SLOTS = 100;
    private static final int BLOCKS = 2;
    private static final int PIVOTS = 3;

    private static Datum vector(int i) {
        return new Datum.Dense(new float[] {i, i * i % 17, i % 5, 1});
    }

    private static List<Integer> sectionSizes(PivotSet pivots) {
        IndexLoader loader = new IndexLoader(SPACE);
        for (int i = 0; i < SLOTS; i++) {
            loader.add("" + i, new IndexEntry(SPACE.point(vector(i)), TermSet.of(List.of(new byte[] {(byte) (i % 7)
            }))));
        }
        return SegmentBuilder.merge(SPACE, loader.finish(List.of()), pivots).stream()
                .map(Int32Slice::count)
                .toList();
    }

    @Test
    void theSectionsAreInTheStatedOrder() {
        List<Integer> sizes = sectionSizes(new PivotSet(SPACE, 1, List.of(vector(0), vector(13), vector(99))));

        assertThat(SegmentFormat.VERSION).isEqualTo(4);
        assertThat(sizes).hasSize(27);
        assertThat(sizes.subList(0, 8))
                .containsExactly(
                        3, 9, BLOCKS * PIVOTS * 64, PIVOTS * 64, PIVOTS * 64, BLOCKS * PIVOTS, BLOCKS * PIVOTS, 2);
        assertThat(sizes.subList(12, 16)).containsExactly(SLOTS, SLOTS, 2 * SLOTS, 512);
        assertThat(sizes.subList(18, 26)).containsExactly(7 + 1, SLOTS, SLOTS + 1, SLOTS, 1, 4 * SLOTS, SLOTS, 2);
        assertThat(sectionSizes(null).subList(1, 16)).as("with no pivots").isEqualTo(sizes.subList(12, 27));
    }
}
