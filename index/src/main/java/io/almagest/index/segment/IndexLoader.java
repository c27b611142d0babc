package io.almagest.index.segment;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Writes many objects to an index in batches. If an id repeats, the last object wins. For one thread. */
public final class IndexLoader {
    private static final int BATCH = 1024;

    private final Space space;
    private final LiveIndex index;
    private final Map<String, IndexEntry> batch = new LinkedHashMap<>();
    private final List<String> deletes = new ArrayList<>();

    /** Loads a new index on the heap. */
    public IndexLoader(Space space) {
        this(space, new LiveIndex(space, MergePolicy.ON_HEAP));
    }

    public IndexLoader(Space space, LiveIndex index) {
        this.space = space;
        this.index = index;
    }

    public void add(String id, IndexEntry entry) {
        batch.put(id, entry);
        if (batch.size() == BATCH) {
            flush();
        }
    }

    /** Indexes these objects again as they are now, and deletes those that {@code current} no longer finds. */
    public void refresh(Set<String> ids, Function<String, Optional<IndexEntry>> current) {
        for (String id : ids) {
            current.apply(id).ifPresentOrElse(entry -> batch.put(id, entry), () -> deletes.add(id));
            if (batch.size() + deletes.size() >= BATCH) {
                flush();
            }
        }
        flush();
    }

    void flush() {
        index.write(batch, deletes);
        deletes.clear();
        index.spillIfFull();
        batch.clear();
    }

    /** Indexes all objects under these pivots, and returns the segments. With no pivots, every search is a scan. */
    public List<Segment> finish(List<Datum> pivots) {
        flush();
        if (!pivots.isEmpty()) {
            index.usePivots(new PivotSet(space, 1, pivots));
            index.forceMerge();
        }
        return index.snapshot().segments();
    }
}
