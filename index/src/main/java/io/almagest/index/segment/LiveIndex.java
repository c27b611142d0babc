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
 * A set of objects that can be written, searched and reorganised at the same time. Safe for any thread. It starts no
 * thread of its own: its owner calls {@link #mergeOnce} or {@link #settle} when that suits.
 */
public final class LiveIndex {
    private final Space space;
    private final MergePolicy policy;
    private final @Nullable SegmentCache cache;
    private final Object oneMergeAtATime = new Object();

    // Guarded by this. A merge holds that lock only to claim its sources and to swap in its result.
    private final List<Segment> frozen = new ArrayList<>();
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

    /** Deletes some ids and then stores some objects, as one step for searches. */
    public synchronized void write(Map<String, IndexEntry> upserts, List<String> deletes) {

        List<String> gone = new ArrayList<>(deletes);
        gone.addAll(upserts.keySet());
        frozen.replaceAll(segment -> segment.without(gone));
        buffer = buffer.without(gone);
        upserts.forEach((id, entry) -> {
            buffer = buffer.with(id, space.encode(entry.point()), entry.point().absoluteError(), entry.terms());
            if (policy.isFull(buffer)) {
                freezeBuffer();
            }
        });
        publish();
    }

    public synchronized void delete(Condition condition) {
        frozen.replaceAll(segment -> segment.without(condition));
        buffer = buffer.without(condition);
        publish();
    }

    synchronized void adopt(List<Segment> segments) {
        frozen.addAll(segments);
        publish();
    }

    /** Has later merges use these pivots, unless it knows newer ones. Segments keep their own until then. */
    public synchronized void usePivots(PivotSet newer) {
        if (pivots == null || newer.epoch() > pivots.epoch()) {
            pivots = newer;
            publish();
        }
    }

    /**
     * Packs full buffers into one segment as they are, if indexing has fallen far behind. Writers
     * call this between writes, and so cannot outrun the disk.
     */
    public void spillIfFull() {
        rewrite((segments, current) -> policy.toSpill(segments), false);
    }

    /** Moves every buffered object into a segment, so that an index in a directory holds next to nothing on the heap. */
    public void flush() {
        synchronized (this) {
            freezeBuffer();
        }
        while (rewrite((segments, current) -> policy.toFlush(segments), false)) {}
    }

    /** About how much of the heap {@link #flush} would free. */
    public long bufferedBytes() {
        return MergePolicy.bytesOf(
                snapshot.segments().stream().filter(Segment::isBuffer).toList());
    }

    /** Indexes or merges one run of segments, and returns false if there was nothing to do. */
    public boolean mergeOnce() {
        synchronized (oneMergeAtATime) {
            return rewrite((segments, current) -> current == null ? List.of() : policy.next(segments, current), true);
        }
    }

    /** Indexes every object that has been written so far, if there are pivots. It ends even while writes go on. */
    public void settle() {
        synchronized (oneMergeAtATime) {
            long generation;
            synchronized (this) {
                if (pivots == null) {
                    return;
                }
                generation = buffer.generation();
                freezeBuffer();
            }
            Predicate<Segment> predatesCall = segment -> segment.generation() <= generation;
            boolean merged;
            do {
                awaitSpill();
                merged = rewrite(
                        (segments, current) -> policy.nextThorough(
                                segments.stream().filter(predatesCall).toList(), requireNonNull(current)),
                        true);
            } while (merged || hasUnindexed(predatesCall));
        }
    }

    private synchronized boolean hasUnindexed(Predicate<Segment> matters) {
        return frozen.stream().anyMatch(segment -> matters.test(segment) && !segment.isIndexedBy(pivots));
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

    private interface Choice {
        List<Segment> among(List<Segment> unclaimed, @Nullable PivotSet pivots);
    }

    private boolean rewrite(Choice choice, boolean indexed) {
        List<Segment> sources;
        PivotSet current;
        synchronized (this) {
            current = indexed ? pivots : null;
            sources = choice.among(
                    frozen.stream()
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
                            ? SegmentBuilder.open(sections, current, generation, null)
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
            Optional<Segment> now = frozen.stream().filter(before::isVersionOf).findAny();
            if (now.isEmpty() || now.get().liveCount() != before.liveCount()) {
                before.liveSlots()
                        .filter(slot -> now.isEmpty() || !now.get().isLive(slot))
                        .forEach(slot -> deletedMeanwhile.add(before.id(slot)));
            }
            retire(before::isVersionOf);
        }
        frozen.add(merged.without(deletedMeanwhile));
        publish();
    }

    private void retire(Predicate<Segment> obsolete) {
        frozen.stream().filter(obsolete).map(Segment::file).forEach(SegmentCache::delete);
        frozen.removeIf(obsolete);
    }

    private void freezeBuffer() {
        if (buffer.liveCount() > 0) {
            frozen.add(buffer);
        }
        buffer = Segment.emptyBuffer(policy.bufferSize(), buffer.generation() + 1);
    }

    private void publish() {
        retire(segment -> segment.liveCount() == 0);
        List<Segment> segments = new ArrayList<>(frozen);
        if (buffer.liveCount() > 0) {
            segments.add(buffer);
        }
        snapshot = new Snapshot(List.copyOf(segments), pivots);
    }
}
