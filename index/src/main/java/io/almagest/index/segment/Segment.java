package io.almagest.index.segment;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.ball.BallTable;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.PointStore;
import io.almagest.index.term.Condition;
import io.almagest.index.term.Selector;
import io.almagest.index.term.TermBuffer;
import io.almagest.index.term.TermSet;
import io.almagest.index.term.TermTable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Objects in numbered slots, with a bitmap of the live ones and, once indexed, a pivot table. Immutable: a delete leaves a
 * tombstone, a cleared bit, in a new version of the segment that shares all but the bitmap.
 */
public final class Segment {
    /**
     * What the versions of a segment share.
     *
     * @param generation the sequence number of the oldest write buffer that was merged into the segment
     * @param run the same for the segments of one {@link Run}
     * @param file null if the segment is on the heap, or {@link #borrowed}
     */
    record Content(
            IdTable ids,
            TermTable terms,
            @Nullable PivotTable table,
            @Nullable BallTable balls,
            long generation,
            long run,
            @Nullable Path file) {}

    private static final int IDS_PER_BATCH = 1 << 14;

    private final Content content;
    private final PointStore points;
    private final long[] live;
    private final int liveCount;

    private Segment(Content content, PointStore points, long[] live, int liveCount) {
        this.content = content;
        this.points = points;
        this.live = live;
        this.liveCount = liveCount;
    }

    static Segment emptyBuffer(int capacity, long generation) {
        return new Segment(
                new Content(
                        new IdTable.Growing(capacity),
                        new TermBuffer(capacity),
                        null,
                        null,
                        generation,
                        generation,
                        null),
                PointStore.EMPTY,
                new long[PivotTable.blocksOf(capacity)],
                0);
    }

    /** A segment with every slot live. */
    static Segment full(Content content, PointStore points) {
        BitSet all = new BitSet();
        all.set(0, points.size());
        return new Segment(content, points, all.toLongArray(), points.size());
    }

    public String id(int slot) {
        return content.ids().get(slot);
    }

    /** Of the slots {@code first} + i, for each bit i, those whose ids certainly sort after this id in UTF-8. */
    public long idsAfter(int first, long slots, byte[] id) {
        return content.ids().after(first, slots, id);
    }

    /** Prefetches a slot's id. The caller must keep the result; see {@link Int32Slice#prefetch}. */
    public int prefetchId(int slot) {
        return content.ids().prefetch(slot);
    }

    public PointStore points() {
        return points;
    }

    /** Null until the segment is indexed; it is scanned meanwhile. */
    public @Nullable PivotTable table() {
        return content.table();
    }

    /** Null unless the segment is indexed, and its objects lie in well-separated clusters. */
    public @Nullable BallTable balls() {
        return content.balls();
    }

    public int blockCount() {
        return PivotTable.blocksOf(slots());
    }

    /** A bit for each live slot of a block. */
    public long liveIn(int block) {
        return live[block];
    }

    public int liveCount() {
        return liveCount;
    }

    /** A version of this segment in which only the objects that meet a condition are live. */
    Segment matching(Condition condition) {
        return matching(selector(condition));
    }

    Selector selector(Condition condition) {
        return Selector.of(condition, terms(), ids -> content.ids().slotsOf(ids, slots()), slots());
    }

    Segment matching(Selector selector) {
        long[] bits = selector.select();
        int count = 0;
        for (int block = 0; block < bits.length; block++) {
            if (bits[block] != 0) {
                bits[block] &= live[block];
                count += Long.bitCount(bits[block]);
            }
        }
        return new Segment(content, points, bits, count);
    }

    public Stream<String> liveIds() {
        return IntStream.range(0, blockCount())
                .filter(block -> live[block] != 0)
                .flatMap(block -> IntStream.range(block * BLOCK, (block + 1) * BLOCK))
                .filter(this::isLive)
                .mapToObj(this::id);
    }

    /** Passes on the live ids in batches, since all of them may not fit the heap. */
    void forEachLiveIds(Consumer<List<String>> receiver) {
        List<String> batch = new ArrayList<>();
        liveIds().forEach(id -> {
            batch.add(id);
            if (batch.size() == IDS_PER_BATCH) {
                receiver.accept(batch);
                batch.clear();
            }
        });
        receiver.accept(batch);
    }

    /** This segment with every slot live again, for statistics that deletes do not change. */
    public Segment undeleted() {
        return full(content, points);
    }

    /** The id's slot, live or not, or −1. On a write buffer, only the writing thread may call this. */
    public int slotOf(String id) {
        return content.ids().slotOf(id);
    }

    TermTable terms() {
        return content.terms();
    }

    boolean isBuffer() {
        return content.ids() instanceof IdTable.Growing;
    }

    int slots() {
        return points.size();
    }

    long generation() {
        return content.generation();
    }

    long run() {
        return content.run();
    }

    @Nullable
    Path file() {
        return content.file();
    }

    /** Roughly what an object takes: its record, its sketch, its id and its terms; and under pivots, its tables and candidate index. */
    long bytesPerObject(@Nullable PivotSet pivots) {
        return Math.round((Integer.BYTES + 1.0) * points.meanLength()
                + Integer.BYTES * (4.0 + (double) (content.ids().sizeInInts() + terms().sizeInInts()) / slots())
                + (pivots == null
                        ? 0
                        : (Integer.BYTES + 2.5) * pivots.size() + pivots.space().candidateIndexBytes(points)));
    }

    boolean isLive(int slot) {
        return (live[slot / BLOCK] & 1L << slot) != 0;
    }

    /** A version of this segment with only the objects that a later version has deleted. */
    Segment deletedBy(Segment later) {
        long[] gone = live.clone();
        Arrays.setAll(gone, block -> live[block] & ~later.live[block]);
        return new Segment(content, points, gone, liveCount - later.liveCount);
    }

    boolean isIndexedBy(@Nullable PivotSet pivots) {
        PivotTable table = table();
        return table != null && pivots != null && table.pivots().epoch() == pivots.epoch();
    }

    /** This segment without these ids. */
    Segment without(Iterable<String> deleted) {
        long[] remaining = live;
        int count = liveCount;
        for (String id : deleted) {
            int slot = slotOf(id);
            if (slot >= 0 && (remaining[slot / BLOCK] & 1L << slot) != 0) {
                remaining = remaining == live ? live.clone() : remaining;
                remaining[slot / BLOCK] &= ~(1L << slot);
                count--;
            }
        }
        return count == liveCount ? this : new Segment(content, points, remaining, count);
    }

    /** This segment without the objects that meet a condition. */
    Segment without(Condition condition) {
        Segment gone = matching(condition);
        long[] remaining = live.clone();
        for (int block = 0; block < gone.live.length; block++) {
            remaining[block] &= ~gone.live[block];
        }
        return new Segment(content, points, remaining, liveCount - gone.liveCount);
    }

    /** This segment without the objects whose ids fail a test. */
    Segment retaining(Predicate<String> ids) {
        BitSet kept = new BitSet(slots());
        for (int slot = 0; slot < slots(); slot++) {
            if (isLive(slot) && ids.test(id(slot))) {
                kept.set(slot);
            }
        }
        return only(kept);
    }

    /** This sealed segment, for another index. That shares its memory, and has no file for it until a merge rewrites it. */
    Segment borrowed() {
        return new Segment(
                new Content(content.ids(), terms(), table(), balls(), 0, run(), null), points, live, liveCount);
    }

    /** This segment with only these slots live. */
    Segment only(BitSet slots) {
        return new Segment(content, points, Arrays.copyOf(slots.toLongArray(), live.length), slots.cardinality());
    }

    /** This write buffer with one more object. Both versions share storage, and the old one never reads the appended part. */
    Segment with(String id, Int32Slice record, double absoluteError, TermSet terms) {
        ((TermBuffer) terms()).add(terms);
        ((IdTable.Growing) content.ids()).add(id);
        long[] more = live.clone();
        more[slots() / BLOCK] |= 1L << slots();
        return new Segment(content, points.with(record, absoluteError), more, liveCount + 1);
    }

    /** Whether the two hold the same slots, deletes aside. */
    @SuppressWarnings("ReferenceEquality")
    boolean isVersionOf(Segment other) {
        return content == other.content;
    }
}
