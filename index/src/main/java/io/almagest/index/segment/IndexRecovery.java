package io.almagest.index.segment;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Brings an index back from its directory. The files say nothing of what is live, and are not trusted to: the caller
 * offers every object that exists, and a slot counts only if it holds that very object. For one thread.
 */
public final class IndexRecovery {
    private static final int BATCH = 1024;

    private final Space space;
    private final LiveIndex index;
    private final List<Segment> cached;
    private final List<BitSet> confirmed = new ArrayList<>();
    private final Map<String, IndexEntry> uncached = new LinkedHashMap<>();

    public IndexRecovery(Space space, MergePolicy policy, Path directory, @Nullable PivotSet pivots) {
        SegmentCache cache = new SegmentCache(directory);
        this.space = space;
        this.index = new LiveIndex(space, policy, cache);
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
        uncached.put(id, entry);
        if (uncached.size() == BATCH) {
            flush();
        }
    }

    public LiveIndex finish() {
        flush();
        index.adopt(IntStream.range(0, cached.size())
                .mapToObj(i -> cached.get(i).only(confirmed.get(i)))
                .toList());
        return index;
    }

    private void flush() {
        index.write(uncached, List.of());
        index.spillIfFull();
        uncached.clear();
    }
}
