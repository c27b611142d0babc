package io.almagest.index.segment;

import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A set of objects that can be written, searched and reorganised at the same time. Safe for any thread. It starts no
 * thread of its own: its owner calls {@link #mergeOnce} or {@link #settle} when that suits.
 */
public final class LiveIndex {
    private final Space space;
    private final MergePolicy policy;
    private final Object oneMergeAtATime = new Object();

    // Guarded by this. A merge holds that lock only to pick its sources and to swap in its result.
    private final List<Segment> frozen = new ArrayList<>();
    private Segment buffer;
    private @Nullable PivotSet pivots;

    private volatile Snapshot snapshot = new Snapshot(List.of(), null);

    public LiveIndex(Space space, MergePolicy policy) {
        this.space = space;
        this.policy = policy;
        this.buffer = SegmentBuilder.emptyBuffer(space, policy.bufferSize());
    }

    public Snapshot snapshot() {
        return snapshot;
    }

    /** Deletes some ids and then stores some points, as one step for searches. */
    public synchronized void write(Map<String, Point> upserts, List<String> deletes) {
        frozen.replaceAll(segment -> segment.without(deletes).without(upserts.keySet()));
        frozen.removeIf(segment -> segment.liveCount() == 0);
        buffer = buffer.without(deletes).without(upserts.keySet());
        upserts.forEach((id, point) -> {
            buffer = buffer.with(id, point);
            if (buffer.slots() == policy.bufferSize()) {
                freezeBuffer();
            }
        });
        publish();
    }

    /** Has later merges use these pivots, unless it knows newer ones. Segments keep their own until then. */
    public synchronized void usePivots(PivotSet newer) {
        if (pivots == null || newer.epoch() > pivots.epoch()) {
            pivots = newer;
            publish();
        }
    }

    /** Seals or merges one run of segments, and returns false if there was nothing to do. */
    public boolean mergeOnce() {
        return mergeOnce(policy::next);
    }

    /** Indexes every object that has been written so far, if there are pivots. It ends even while writes go on. */
    public void settle() {
        synchronized (oneMergeAtATime) {
            List<Segment> pending;
            synchronized (this) {
                if (pivots == null) {
                    return;
                }
                freezeBuffer();
                pending = List.copyOf(frozen);
            }
            Predicate<Segment> predatesCall =
                    segment -> segment.table() != null || pending.stream().anyMatch(segment::isVersionOf);
            boolean merged;
            do {
                merged = mergeOnce((segments, current) -> policy.nextThorough(
                        segments.stream().filter(predatesCall).toList(), current));
            } while (merged);
        }
    }

    private boolean mergeOnce(BiFunction<List<Segment>, PivotSet, List<Segment>> choice) {
        synchronized (oneMergeAtATime) {
            List<Segment> sources;
            PivotSet current;
            synchronized (this) {
                current = pivots;
                if (current == null) {
                    return false;
                }
                sources = choice.apply(List.copyOf(frozen), current);
            }
            if (sources.isEmpty()) {
                return false;
            }
            replace(sources, SegmentBuilder.merge(space, sources, current));
            return true;
        }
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
            frozen.removeIf(before::isVersionOf);
        }
        Segment remaining = merged.without(deletedMeanwhile);
        if (remaining.liveCount() > 0) {
            frozen.add(remaining);
        }
        publish();
    }

    private void freezeBuffer() {
        if (buffer.liveCount() > 0) {
            frozen.add(buffer);
        }
        buffer = SegmentBuilder.emptyBuffer(space, policy.bufferSize());
    }

    private void publish() {
        List<Segment> segments = new ArrayList<>(frozen);
        if (buffer.liveCount() > 0) {
            segments.add(buffer);
        }
        snapshot = new Snapshot(List.copyOf(segments), pivots);
    }
}
