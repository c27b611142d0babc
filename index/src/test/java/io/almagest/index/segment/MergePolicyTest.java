package io.almagest.index.segment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.SegmentTooLargeException;
import io.almagest.index.memory.Workspace;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import io.almagest.index.term.TermSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Which merges run, and when, seen through an index on the heap. */
class MergePolicyTest {
    private static final Space SPACE = Spaces.BUILT_IN.create(SpaceSettings.of("euclidean"));

    /** About 3,000 objects make a segment, 190 a small merge, and 48,000 a run. */
    private static final MergePolicy POLICY = new MergePolicy(50, 300_000, 16 * 300_000, Long.MAX_VALUE);

    private final Random random = new Random(1);
    private LiveIndex index = new LiveIndex(SPACE, POLICY);
    private int written;

    private Datum vector() {
        return new Datum.Dense(new float[] {random.nextFloat(), random.nextFloat(), random.nextFloat(), 0});
    }

    private void usePivots(long epoch) {
        index.usePivots(new PivotSet(SPACE, epoch, List.of(vector(), vector(), vector())));
    }

    private void write(int count) {
        for (int i = 0; i < count; i++) {
            index.write(Map.of("" + written++, new IndexEntry(SPACE.point(vector()), TermSet.NONE)), List.of());
        }
    }

    @Test
    void aBacklogIsIndexedByOneLargeMergeIntoOneRunOfSeveralSegments() {
        usePivots(1);
        write(10_000);
        assertThat(index.mergeOnce(MergeSize.LARGE, () -> {})).isTrue();

        assertThat(index.snapshot().indexedObjects()).isEqualTo(10_000);
        assertThat(index.snapshot().segments()).hasSizeGreaterThan(2);
        assertThat(Run.of(index.snapshot().segments())).hasSize(1);
        assertThat(index.mergeOnce())
                .as("equal segments of one run are not merged again")
                .isFalse();
    }

    @Test
    void newObjectsAreIndexedAndOldOnesDeletedWhileALargeMergeRuns() {
        usePivots(1);
        write(10_000);
        AtomicBoolean interleaved = new AtomicBoolean();
        index.mergeOnce(MergeSize.LARGE, () -> {
            if (!interleaved.getAndSet(true)) {
                write(50);
                index.write(Map.of(), List.of("0", "5000", "9999"));
                assertThat(index.mergeOnce(MergeSize.SMALL, () -> {})).isTrue();
                assertThat(index.snapshot().indexedObjects()).isEqualTo(50);
            }
        });
        assertThat(index.snapshot().indexedObjects()).isEqualTo(10_047);
        assertThat(index.snapshot().segments().stream().flatMap(Segment::liveIds))
                .doesNotContain("0", "5000", "9999")
                .doesNotHaveDuplicates();
    }

    @Test
    void whileNoLargeMergeCanRunSmallOnesIndexABacklog() {
        usePivots(1);
        write(1000);
        while (index.mergeOnce(MergeSize.SMALL, () -> {})) {}
        assertThat(index.snapshot().indexedObjects()).isEqualTo(1000);
    }

    @Test
    @Timeout(60)
    void runsOfAnySizesAndOrderAreAllIndexedAgainUnderNewPivots() {
        usePivots(1);
        for (int objects : new int[] {48_000, 100, 8000, 120}) {
            write(objects);
            while (index.mergeOnce()) {}
        }
        usePivots(2);
        while (index.mergeOnce()) {}
        assertThat(index.snapshot().indexedObjects()).isEqualTo(written - written % 50);
    }

    @Test
    void anIdleIndexIsMergedIntoFewerRunsButNotForAFewObjects() {
        usePivots(1);
        for (int objects : new int[] {8000, 2000, 500}) {
            write(objects);
            while (index.mergeOnce()) {}
        }
        assertThat(Run.of(index.snapshot().segments())).hasSize(3);
        assertThat(index.mergeIdle(MergeSize.LARGE, () -> {})).isTrue();
        assertThat(Run.of(index.snapshot().segments())).hasSize(1);

        write(500);
        index.mergeOnce();
        assertThat(index.mergeIdle(MergeSize.LARGE, () -> {})).isFalse();
    }

    @Test
    void aMergeKeepsWithinAThirdOfTheFreeSpace() {
        AtomicLong free = new AtomicLong(600_000);
        index = new LiveIndex(SPACE, POLICY, new SegmentStorage() {
            @Override
            public long freeBytes() {
                return free.get();
            }
        });
        usePivots(1);
        write(10_000);
        index.mergeOnce();
        assertThat(index.snapshot().indexedObjects()).isBetween(1000L, 2500L);

        free.set(Long.MAX_VALUE);
        index.forceMerge();
        write(1000);
        free.set(600_000);
        usePivots(2);
        index.mergeOnce();
        assertThat(index.snapshot().indexedObjects())
                .as("a run that is too large holds up no other")
                .isEqualTo(1000);
        assertThatThrownBy(index::mergeOnce).hasMessageContaining("the disk has 0 MB free");
    }

    @Test
    void newPivotsEndAMergeUnderTheOldOnes() {
        usePivots(1);
        write(10_000);
        index.mergeOnce(MergeSize.LARGE, () -> usePivots(2));
        assertThat(index.snapshot().segments()).allMatch(Segment::isBuffer);

        index.mergeOnce();
        assertThat(index.snapshot().indexedObjects()).isEqualTo(10_000);
    }

    @Test
    void aPartThatIsTooLargeForAFileIsCutAgain() {
        write(1000);
        SegmentStorage limited = new SegmentStorage() {
            @Override
            public Segment write(Consumer<SectionAllocator> writer, PivotSet pivots, long generation, Workspace space) {
                Segment segment = SegmentStorage.super.write(writer, pivots, generation, space);
                if (segment.slots() > 300) {
                    throw new SegmentTooLargeException(segment.slots());
                }
                return segment;
            }
        };
        List<Segment> merged = new SegmentMerger(
                        SPACE, index.snapshot().segments(), null, limited, limited.newWorkspace(() -> {}))
                .merge(1000);
        assertThat(merged.stream().flatMap(Segment::liveIds)).hasSize(1000).doesNotHaveDuplicates();
    }

    @Test
    void anIdIsReplacedInWhicheverOfManyUnindexedSegmentsHoldsIt() {
        write(5000);
        written = 0;
        write(6000);
        assertThat(index.snapshot().objects()).isEqualTo(6000);
    }
}
