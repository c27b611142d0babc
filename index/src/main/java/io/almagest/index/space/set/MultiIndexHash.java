package io.almagest.index.space.set;

import io.almagest.index.cost.CostModel;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.PointStore;
import java.util.Arrays;
import java.util.Optional;

/**
 * Multi-index hashing, after Norouzi, Punjani and Fleet. Bit strings are cut into <em>pieces</em>, and each piece keys a table
 * of slots. Strings that differ in few bits differ in fewer still in one of the pieces, so only the buckets near the query's
 * need be read. Immutable.
 *
 * <p>The section holds the number of pieces and their width, and then for each piece its buckets' starts and its entries. An
 * entry is a slot and a <em>signature</em>, 32 other bits of its string, by which most can be rejected without fetching them. The
 * section is empty for strings that are too few or too sparse.
 */
final class MultiIndexHash {
    static final int MAX_PIECES = 16;

    /** A smaller segment is a single chunk for the inverted index, which is quicker. */
    private static final int MIN_OBJECTS = 8192;

    /** Sparser strings, and denser ones, crowd into a few buckets. */
    private static final double MIN_DENSITY = 0.2;

    /** The length of an entry, in ints. */
    static final int ENTRY = 2;

    /** The ints for each bucket that {@link #buckets} returns. */
    static final int BUCKET = 3;

    private static final int HEADER = 2;

    final Int32Slice section;
    final int pieces;
    private final int width;
    private final int objects;

    private MultiIndexHash(Int32Slice section, int objects) {
        this.section = section;
        this.pieces = section.getInt(0);
        this.width = section.getInt(1);
        this.objects = objects;
    }

    static Optional<MultiIndexHash> read(Int32Slice section, int objects) {
        return section.count() == 0 ? Optional.empty() : Optional.of(new MultiIndexHash(section, objects));
    }

    /**
     * @param length that of the bit strings, or 0 for sets
     * @param ones how many bits are set in all of them
     */
    static void write(PointStore store, int length, long ones, SectionAllocator allocator) {
        double density = (double) ones / store.size() / Math.max(1, length);
        if (length == 0 || store.size() < MIN_OBJECTS || density < MIN_DENSITY || density > 1 - MIN_DENSITY) {
            allocator.allocate(0);
            return;
        }
        // Pieces are one to three bits narrower than log₂ of the count, which leaves a few objects in each bucket.
        int widest = Integer.SIZE - 1 - Integer.numberOfLeadingZeros(store.size());
        int pieces = Math.max(1, Math.min(MAX_PIECES, length / (widest - 3)));
        int width = Math.min(widest - 1, length / pieces);
        Int32Slice section = allocator.allocate(HEADER + pieces * ((1L << width) + 1 + (long) ENTRY * store.size()));
        section.putInt(0, pieces);
        section.putInt(1, width);
        MultiIndexHash hash = new MultiIndexHash(section, store.size());
        for (int piece = 0; piece < pieces; piece++) {
            allocator.workspace().checkpoint();
            hash.writeTable(store, piece);
        }
    }

    /** A counting sort. Each bucket's start is first set to its end, and runs down as the bucket fills. */
    private void writeTable(PointStore store, int piece) {
        int starts = table(piece);
        int buckets = 1 << width;
        for (int slot = 0; slot < objects; slot++) {
            section.add(starts + key(store.records(), store.start(slot), piece), ENTRY);
        }
        for (int key = 0, end = starts + buckets + 1; key <= buckets; key++) {
            end = section.add(starts + key, end);
        }
        for (int slot = objects - 1; slot >= 0; slot--) {
            int at = section.add(starts + key(store.records(), store.start(slot), piece), -ENTRY);
            section.putInt(at, slot);
            section.putInt(at + 1, signature(store.records(), store.start(slot), piece));
        }
    }

    private int table(int piece) {
        return HEADER + piece * ((1 << width) + 1 + ENTRY * objects);
    }

    /** A piece of the record at {@code start}. */
    int key(Int32Slice records, int start, int piece) {
        return SetRecords.bitsAt(records, start, piece * width, width);
    }

    /** The 32 bits that follow a piece; or, if the record ends before those do, its first 32. */
    int signature(Int32Slice records, int start, int piece) {
        int first = (piece + 1) * width;
        return SetRecords.bitsAt(
                records,
                start,
                first + Integer.SIZE <= SetRecords.paddedLength(records, start) ? first : 0,
                Integer.SIZE);
    }

    /**
     * In how many bits a piece may differ for its table to be searched, or −1. A string that exceeds this in every piece
     * differs in at least {@code difference} + 1 bits.
     */
    int flips(int piece, int difference) {
        return Math.floorDiv(difference - piece, pieces);
    }

    /**
     * The buckets that hold every string within so many bits of a record, each as its piece, start and end; or empty if
     * reading them would take longer than this.
     */
    Optional<int[]> buckets(Int32Slice query, int difference, double mostNanos, double nanosPerEntry) {
        int[] buckets = new int[BUCKET * Long.SIZE];
        int size = 0;
        double nanos = 0;
        for (int piece = 0; piece < pieces; piece++) {
            int key = key(query, 0, piece);
            for (int flips = 0; flips <= Math.min(width, flips(piece, difference)); flips++) {
                for (int flipped = (1 << flips) - 1; flipped < 1 << width; flipped = nextWithAsManyBits(flipped)) {
                    int start = section.getInt(table(piece) + (key ^ flipped));
                    int end = section.getInt(table(piece) + (key ^ flipped) + 1);
                    nanos += CostModel.HASH_PROBE + nanosPerEntry * (end - start) / ENTRY;
                    if (nanos > mostNanos) {
                        return Optional.empty();
                    }
                    buckets = size < buckets.length ? buckets : Arrays.copyOf(buckets, 2 * size);
                    buckets[size++] = piece;
                    buckets[size++] = start;
                    buckets[size++] = end;
                }
            }
        }
        return Optional.of(Arrays.copyOf(buckets, size));
    }

    /** Gosper's hack. No number follows 0. */
    private static int nextWithAsManyBits(int bits) {
        int carried = bits + (bits & -bits);
        return bits == 0
                ? Integer.MAX_VALUE
                : carried | ((bits ^ carried) >>> 2 >>> Integer.numberOfTrailingZeros(bits));
    }
}
