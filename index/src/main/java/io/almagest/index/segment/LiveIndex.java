package io.almagest.index.segment;

import static java.util.Objects.requireNonNull;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import io.almagest.index.term.Condition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The index of one shard, which can be written, searched and merged at the same time. Safe for any thread. It starts no
 * thread of its own: its owner calls {@link #mergeOnce} or {@link #forceMerge}.
 */
public final class LiveIndex {
    private final Space space;
    private final MergePolicy policy;
    private final @Nullable SegmentCache cache;
    private final Object mergeLock = new Object();

    // Guarded by this. A merge holds that lock only to claim its sources and to swap in its result.
    private final List<Segment> sealedSegments = new ArrayList<>();
    private final List<Segment> claimed = new ArrayList<>();
    private Segment buffer;
    private @Nullable PivotSet pivots;

    private volatile Snapshot snapshot = new Snapshot(List.of(), null);

    /** An index on the heap. {@link IndexRecovery} makes one in a directory. */
    public LiveIndex(Space space, MergePolicy policy) {
        this(space, policy, null);
    }

    LiveIndex(Space space, MergePolicy policy, @Nullable SegmentCache cache) {
        this.space = space;
        this.policy = policy;
        this.cache = cache;
        this.buffer = Segment.emptyBuffer(policy.bufferSize(), 0);
    }

    public Snapshot snapshot() {
        return snapshot;
    }

    /** Deletes some ids and then stores some objects. Searches see all of that or none. */
    public synchronized void write(Map<String, IndexEntry> upserts, List<String> deletes) {

        List<String> gone = new ArrayList<>(deletes);
        gone.addAll(upserts.keySet());
        sealedSegments.replaceAll(segment -> segment.without(gone));
        buffer = buffer.without(gone);
        upserts.forEach((id, entry) -> {
            buffer = buffer.with(id, space.encode(entry.point()), entry.point().absoluteError(), entry.terms());
            if (policy.isFull(buffer)) {
                sealBuffer();
            }
        });
        publish();
    }

    public synchronized void delete(Condition condition) {
        sealedSegments.replaceAll(segment -> segment.without(condition));
        buffer = buffer.without(condition);
        publish();
    }

    synchronized void adopt(List<Segment> segments) {
        sealedSegments.addAll(segments);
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
        mergeChosen((segments, current) -> policy.toSpill(segments), false);
    }

    /** Moves every buffered object into a segment, so that an index in a directory holds next to nothing on the heap. */
    public void flush() {
        synchronized (this) {
            sealBuffer();
        }
        while (mergeChosen((segments, current) -> policy.toFlush(segments), false)) {}
    }

    /** About how much of the heap {@link #flush} would free. */
    public long bufferedBytes() {
        return MergePolicy.bytesOf(
                snapshot.segments().stream().filter(Segment::isBuffer).toList());
    }

    /** Indexes or merges one run of segments, and returns false if there was nothing to do. */
    public boolean mergeOnce() {
        synchronized (mergeLock) {
            return mergeChosen(
                    (segments, current) -> current == null ? List.of() : policy.next(segments, current), true);
        }
    }

    /** Indexes every object that has been written so far, if there are pivots. It ends even while writes go on. */
    public void forceMerge() {
        synchronized (mergeLock) {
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
                awaitSpill();
                merged = mergeChosen(
                        (segments, current) -> policy.nextForced(
                                segments.stream().filter(predatesCall).toList(), requireNonNull(current)),
                        true);
            } while (merged || hasUnindexed(predatesCall));
        }
    }

    private synchronized boolean hasUnindexed(Predicate<Segment> matters) {
        return sealedSegments.stream().anyMatch(segment -> matters.test(segment) && !segment.isIndexedBy(pivots));
    }

    private synchronized void awaitSpill() {
        try {
            while (!claimed.isEmpty()) {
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

    private boolean mergeChosen(MergeChoice choice, boolean buildPivotTable) {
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
        try {
            long generation =
                    sources.stream().mapToLong(Segment::generation).min().orElseThrow();
            List<Int32Slice> sections = SegmentBuilder.merge(space, sources, current);
            replace(
                    sources,
                    cache == null
                            ? SegmentFormat.read(sections, current, generation, null)
                            : cache.store(sections, current, generation));
            return true;
        } finally {
            release(sources);
        }
    }

    private synchronized void release(List<Segment> sources) {
        claimed.removeAll(sources);
        notifyAll();
    }

    private synchronized void replace(List<Segment> sources, Segment merged) {
        List<String> deletedMeanwhile = new ArrayList<>();
        for (Segment before : sources) {
            Optional<Segment> now =
                    sealedSegments.stream().filter(before::isVersionOf).findAny();
            if (now.isEmpty() || now.get().liveCount() != before.liveCount()) {
                before.liveSlots()
                        .filter(slot -> now.isEmpty() || !now.get().isLive(slot))
                        .forEach(slot -> deletedMeanwhile.add(before.id(slot)));
            }
            retire(before::isVersionOf);
        }
        sealedSegments.add(merged.without(deletedMeanwhile));
        publish();
    }

    private void retire(Predicate<Segment> obsolete) {
        sealedSegments.stream().filter(obsolete).map(Segment::file).forEach(SegmentCache::delete);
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
