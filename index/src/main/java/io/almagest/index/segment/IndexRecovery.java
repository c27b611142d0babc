package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reopens an index from its segment files, which do not record deletes and may be stale. The caller offers every object
 * in its store: a slot is live only if it holds that exact object, and any other object is indexed again. For one thread.
 */
public final class IndexRecovery {

    private final Space space;
    private final LiveIndex index;
    private final List<Segment> cached;
    private final List<BitSet> confirmed = new ArrayList<>();
    private final IndexLoader uncached;

    public IndexRecovery(Space space, MergePolicy policy, Path directory, @Nullable PivotSet pivots) {
        SegmentCache cache = new SegmentCache(directory);
        this.space = space;
        this.index = new LiveIndex(space, policy, cache);
        this.uncached = new IndexLoader(space, index);
        // A crash may leave a merge's sources beside its result, which is the one to keep.
        this.cached = cache.load(pivots).stream()
                .sorted(Comparator.comparing((Segment segment) -> segment.table() == null)
                        .thenComparing(segment -> -segment.slots()))
                .toList();
        cached.forEach(segment -> confirmed.add(new BitSet()));
        if (pivots != null) {
            index.usePivots(pivots);
        }
    }

    /** Each id may be offered once. */
    public void offer(String id, IndexEntry entry) {
        Int32Slice record = space.encode(entry.point());
        for (int i = 0; i < cached.size(); i++) {
            int slot = cached.get(i).slotOf(id);
            if (slot >= 0
                    && cached.get(i).points().holds(slot, record)
                    && cached.get(i).terms().of(slot).equals(entry.terms())) {
                confirmed.get(i).set(slot);
                return;
            }
        }
        uncached.add(id, entry);
    }

    public LiveIndex finish() {
        uncached.flush();
        index.adopt(IntStream.range(0, cached.size())
                .mapToObj(i -> cached.get(i).only(confirmed.get(i)))
                .toList());
        return index;
    }
}
