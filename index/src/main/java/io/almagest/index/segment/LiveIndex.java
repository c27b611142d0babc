package io.almagest.index.segment;

import io.almagest.index.memory.MergeControl;
import io.almagest.index.memory.Workspace;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The index of one shard, which can be written, searched and merged at the same time. Safe for any thread. It starts no
 * thread of its own: its owner calls {@link #mergeOnce} or {@link #forceMerge}.
 */
public final class LiveIndex {
    /** With fewer unindexed segments, an id is simply looked up in each. */
    private static final int MIN_FILTERED_SEGMENTS = 6;

    private final Space space;
    private final MergePolicy policy;
    private final SegmentStorage storage;

    // Guarded by this. A merge holds that lock only to claim its sources and to swap in its result.
    private final List<Segment> sealedSegments = new ArrayList<>();
    private final List<Segment> claimed = new ArrayList<>();
    private Segment buffer;
    private @Nullable IdFilter unindexedIds;
    private volatile @Nullable PivotSet pivots;

    private volatile Snapshot snapshot = new Snapshot(List.of(), null);

    /** An index on the heap. {@link IndexRecovery} makes one in a directory. */
    public LiveIndex(Space space, MergePolicy policy) {
        this(space, policy, SegmentStorage.HEAP);
    }

    LiveIndex(Space space, MergePolicy policy, SegmentStorage storage) {
        this.space = space;
        this.policy = policy;
        this.storage = storage;
        this.buffer = Segment.emptyBuffer(policy.bufferSize(), 0);
    }

    public Snapshot snapshot() {
        return snapshot;
    }

    /** Deletes some ids and then stores some objects. Searches see all of that or none. */
    public synchronized void write(Map<String, IndexEntry> upserts, List<String> deletes) {
        List<String> gone = new ArrayList<>(deletes);
        gone.addAll(upserts.keySet());
        List<String> maybeUnindexed = lookUpAndAdd(gone);
        sealedSegments.replaceAll(segment -> segment.without(segment.table() == null ? maybeUnindexed : gone));
        buffer = buffer.without(maybeUnindexed);
        upserts.forEach((id, entry) -> {
            buffer = buffer.with(id, space.encode(entry.point()), entry.point().absoluteError(), entry.terms());
            if (policy.isFull(buffer)) {
                sealBuffer();
            }
        });
        publish();
    }

    /** Returns those of the ids that an unindexed segment may hold, and notes that from now on it may hold any of them. */
    private List<String> lookUpAndAdd(List<String> ids) {
        List<Segment> unindexed = snapshot.segments().stream()
                .filter(segment -> segment.table() == null)
                .toList();
        if (unindexed.size() < MIN_FILTERED_SEGMENTS) {
            unindexedIds = null;
            return ids;
        }
        IdFilter filter = unindexedIds == null || unindexedIds.isCrowded() ? new IdFilter(unindexed) : unindexedIds;
        unindexedIds = filter;
        List<String> passed = ids.stream().filter(filter::mayHold).toList();
        ids.forEach(filter::add);
        return passed;
    }

    public synchronized void delete(Condition condition) {
        sealedSegments.replaceAll(segment -> segment.without(condition));
        buffer = buffer.without(condition);
        publish();
    }

    /** Deletes every object whose id fails a test. Returns the index as it was, for {@link IndexRecovery#inherit}. */
    public synchronized Snapshot deleteAllBut(Predicate<String> ids) {
        sealBuffer();
        Snapshot before = new Snapshot(List.copyOf(sealedSegments), pivots);
        sealedSegments.replaceAll(segment -> segment.retaining(ids));
        publish();
        return before;
    }

    /** Reads the segments while none can be merged away. */
    synchronized <T> T withSegments(Function<List<Segment>, T> reader) {
        return reader.apply(snapshot.segments());
    }

    synchronized void adopt(List<Segment> segments) {
        sealedSegments.addAll(segments);
        unindexedIds = null;
        publish();
    }

    /** Sets the pivots for later merges, unless newer ones are known. A segment keeps its old pivots until it is merged. */
    public synchronized void usePivots(PivotSet newer) {
        if (pivots == null || newer.epoch() > pivots.epoch()) {
            pivots = newer;
            publish();
        }
    }

    /**
     * Backpressure: if merging has fallen far behind, packs the full write buffers into one segment with no pivot table.
     * Writers call this between writes, and so cannot outrun the disk.
     */
    public void spillIfFull() {
        mergeChosen((segments, current) -> policy.toSpill(segments), false, MergeControl.NONE);
    }

    /** Moves every buffered object into a segment, so that an index in a directory holds next to nothing on the heap. */
    public void flush() {
        synchronized (this) {
            sealBuffer();
        }
        while (mergeChosen((segments, current) -> policy.toFlush(segments), false, MergeControl.NONE)) {}
    }

    /** About how much of the heap {@link #flush} would free. */
    public long bufferedBytes() {
        return MergePolicy.bytesOf(
                snapshot.segments().stream().filter(Segment::isBuffer).toList());
    }

    /** Does one merge of either size, and returns false if none is due. */
    public boolean mergeOnce() {
        return mergeOnce(MergeSize.LARGE, MergeControl.NONE) || mergeOnce(MergeSize.SMALL, MergeControl.NONE);
    }

    /** Does one merge of this size, and returns false if none is due. */
    public boolean mergeOnce(MergeSize size, MergeControl control) {
        return mergeWithinFreeSpace((within, segments, current) -> within.next(segments, current, size), control);
    }

    /** Does one merge that pays only because the index has had no write for a while. Returns false if there is none. */
    public boolean mergeIdle(MergeSize size, MergeControl control) {
        return mergeWithinFreeSpace(
                (within, segments, current) -> within.nextWhenIdle(segments, current, size), control);
    }

    /** The size of a merge of the whole index. */
    public MergeSize size() {
        return policy.sizeOf(snapshot.segments(), pivots);
    }

    /** Indexes every object that has been written so far, if there are pivots. It ends even while writes go on. */
    public void forceMerge() {
        forceMerge(MergeControl.NONE);
    }

    /** The same, at the pace that {@code control} sets. */
    public void forceMerge(MergeControl control) {
        long generation;
        synchronized (this) {
            if (pivots == null) {
                return;
            }
            generation = buffer.generation();
            sealBuffer();
        }
        Predicate<Segment> predatesCall = segment -> segment.generation() <= generation;
        boolean merged;
        do {
            control.checkpoint();
            awaitMergesOf(predatesCall);
            merged = mergeWithinFreeSpace(
                    (within, segments, current) -> within.nextForced(
                            segments.stream().filter(predatesCall).toList(), current),
                    control);
        } while (merged || hasUnindexed(predatesCall));
    }

    private boolean mergeWithinFreeSpace(MergePolicy.Choice choice, MergeControl control) {
        return mergeChosen(
                (segments, current) -> current == null
                        ? List.of()
                        : policy.withinFreeSpace(choice, segments, current, storage::freeBytes),
                true,
                control);
    }

    private synchronized boolean hasUnindexed(Predicate<Segment> matters) {
        return sealedSegments.stream().anyMatch(segment -> matters.test(segment) && !segment.isIndexedBy(pivots));
    }

    private synchronized void awaitMergesOf(Predicate<Segment> matters) {
        try {
            while (claimed.stream().anyMatch(matters)) {
                wait();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CancellationException("interrupted while indexing");
        }
    }

    /** Picks the segments to merge from those that no other merge has claimed. */
    private interface MergeChoice {
        List<Segment> among(List<Segment> unclaimed, @Nullable PivotSet pivots);
    }

    private boolean mergeChosen(MergeChoice choice, boolean buildPivotTable, MergeControl control) {
        List<Segment> sources;
        PivotSet current;
        synchronized (this) {
            current = buildPivotTable ? pivots : null;
            sources = choice.among(
                    sealedSegments.stream()
                            .filter(segment -> claimed.stream().noneMatch(segment::isVersionOf))
                            .toList(),
                    current);
            claimed.addAll(sources);
        }
        if (sources.isEmpty()) {
            return false;
        }
        try (Workspace workspace = storage.newWorkspace(untilNewerThan(current, control))) {
            replace(
                    sources,
                    new SegmentMerger(space, sources, current, storage, workspace)
                            .merge(policy.maxSlots(sources, current)));
            return true;
        } catch (NewerPivotsException e) {
            return true;
        } finally {
            release(sources);
        }
    }

    /** Ends a merge whose result would have to be indexed again at once. */
    private static final class NewerPivotsException extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    @SuppressWarnings("ReferenceEquality")
    private MergeControl untilNewerThan(@Nullable PivotSet used, MergeControl control) {
        return control.checking(() -> {
            if (used != null && used != pivots) {
                throw new NewerPivotsException();
            }
        });
    }

    private synchronized void release(List<Segment> sources) {
        claimed.removeAll(sources);
        notifyAll();
    }

    /** Swaps a merge's result in. The deletes that it has missed are applied outside the lock first, since they may be many. */
    private void replace(List<Segment> sources, List<Segment> merged) {
        List<Segment> result = new ArrayList<>(merged);
        try {
            List<Segment> caughtUp = catchUp(result, sources, snapshot.segments());
            synchronized (this) {
                catchUp(result, caughtUp, sealedSegments);
                sealedSegments.addAll(result);
                result.clear();
                retire(segment -> sources.stream().anyMatch(segment::isVersionOf));
                publish();
            }
        } finally {
            result.forEach(storage::retire);
        }
    }

    /** Deletes from a merge's result what its sources have lost by now. Returns their current versions, less any that are gone. */
    private static List<Segment> catchUp(List<Segment> result, List<Segment> sources, List<Segment> now) {
        List<Segment> current = new ArrayList<>();
        for (Segment before : sources) {
            Optional<Segment> version = now.stream().filter(before::isVersionOf).findAny();
            version.ifPresent(current::add);
            version.map(before::deletedBy)
                    .orElse(before)
                    .forEachLiveIds(ids -> result.replaceAll(segment -> segment.without(ids)));
        }
        return current;
    }

    private void retire(Predicate<Segment> obsolete) {
        sealedSegments.stream().filter(obsolete).forEach(storage::retire);
        sealedSegments.removeIf(obsolete);
    }

    private void sealBuffer() {
        if (buffer.liveCount() > 0) {
            sealedSegments.add(buffer);
        }
        buffer = Segment.emptyBuffer(policy.bufferSize(), buffer.generation() + 1);
    }

    private void publish() {
        retire(segment -> segment.liveCount() == 0);
        List<Segment> segments = new ArrayList<>(sealedSegments);
        if (buffer.liveCount() > 0) {
            segments.add(buffer);
        }
        snapshot = new Snapshot(List.copyOf(segments), pivots);
    }
}
