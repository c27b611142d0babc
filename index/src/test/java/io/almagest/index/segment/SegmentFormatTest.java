package io.almagest.index.segment;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.memory.HeapSections;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.TermSet;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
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
            TermSet terms = TermSet.of(List.of(new byte[] {(byte) (i % 7)}));
            loader.add("" + i, new IndexEntry(SPACE.point(vector(i)), terms));
        }
        List<Integer> sizes = new ArrayList<>();
        SegmentStorage measuring = new SegmentStorage() {
            @Override
            public Segment write(Consumer<SectionAllocator> writer, PivotSet under, long generation, Workspace space) {
                HeapSections sections = new HeapSections(space);
                writer.accept(sections);
                sections.sections().forEach(section -> sizes.add(section.count()));
                return SegmentFormat.read(sections.sections(), under, generation, null);
            }
        };
        new SegmentMerger(SPACE, loader.finish(List.of()), pivots, measuring, measuring.newWorkspace(() -> {}))
                .merge(SLOTS);
        return sizes;
    }

    @Test
    void theSectionsAreInTheStatedOrder() {
        List<Integer> sizes = sectionSizes(new PivotSet(SPACE, 1, List.of(vector(0), vector(13), vector(99))));
        assertThat(SegmentFormat.VERSION).isEqualTo(5);
        assertThat(sizes).as("with no balls").hasSize(35 - 7);
        assertThat(sizes.subList(0, 8))
                .containsExactly(
                        6, 9, BLOCKS * PIVOTS * 32, PIVOTS * 64, PIVOTS * 64, BLOCKS * PIVOTS, BLOCKS * PIVOTS, 2);
        assertThat(sizes.subList(13, 17)).containsExactly(SLOTS, SLOTS, 2 * SLOTS, 512);
        assertThat(sizes.subList(19, 27)).containsExactly(7 + 1, SLOTS, SLOTS + 1, SLOTS, 2, 4 * SLOTS, 0, 2);
        assertThat(sectionSizes(null).subList(1, 15)).as("with no pivots").isEqualTo(sizes.subList(13, 27));
    }
}
