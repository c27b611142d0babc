package io.almagest.index.overlap;

import io.almagest.index.kernel.BitKernels;
import io.almagest.index.kernel.KernelInput;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import java.util.Iterator;
import java.util.function.IntFunction;

/**
 * For each token, the {@link SizeOrder ranks} of the objects that hold it: as a sorted list if they are few, and otherwise as
 * their number and a bitmap. Immutable.
 *
 * <p>There is no dictionary. A token is an int whose low bits choose a bucket, and the tokens of one bucket share their
 * postings. That can only overstate an overlap, provided that a query counts a bucket once for each of its tokens in it.
 */
public final class Postings {
    /** What the postings may take for each token of each object, in bytes, apart from the buckets. A list takes 4. */
    public static final int MAX_TOKEN_BYTES = 6;

    /** Adding up a bitmap is quicker than a list from about one object in this many on. */
    private static final int SPARSEST_BITMAP = 1024;

    /** Where each bucket's postings start, and where the last one's end. */
    private final Int32Slice starts;

    final Int32Slice data;
    final KernelInput bitmaps;
    private final int bitmapWords;

    private Postings(Int32Slice starts, Int32Slice data, int objects) {
        this.starts = starts;
        this.data = data;
        this.bitmaps = new KernelInput(data);
        this.bitmapWords = bitmapWords(objects);
    }

    public static Postings read(SizeOrder order, Iterator<Int32Slice> sections) {
        return new Postings(sections.next(), sections.next(), order.count());
    }

    /** Spreads a hash code over the low bits, to make a token of it. */
    public static int tokenOf(int hash) {
        return (int) ((hash * 0x9E37_79B9_7F4A_7C15L) >>> Integer.SIZE);
    }

    /**
     * Allocates two sections: the buckets' starts, and the postings.
     *
     * @param buckets is rounded up to a power of two
     */
    public static void write(
            SizeOrder order, int buckets, IntFunction<int[]> tokensOfSlot, SectionAllocator allocator) {
        int mask = Integer.highestOneBit(Math.max(1, 2 * buckets - 1)) - 1;
        Workspace workspace = allocator.workspace();
        Int32Slice counts = workspace.allocate(mask + 1L);
        forEachPosting(order, mask, tokensOfSlot, workspace, (bucket, rank) -> counts.add(bucket, 1));
        int fewestInBitmap = fewestInBitmap(counts, order.count());
        Int32Slice starts = allocator.allocate(mask + 2L);
        Int32Slice data = allocator.allocate(dataLength(counts, fewestInBitmap, order.count()) + BitKernels.WORDS);
        for (int bucket = 0; bucket <= mask; bucket++) {
            starts.putInt(
                    bucket + 1, starts.getInt(bucket) + lengthOf(counts.getInt(bucket), fewestInBitmap, order.count()));
        }
        forEachPosting(order, mask, tokensOfSlot, workspace, (bucket, rank) -> {
            if (counts.getInt(bucket) < fewestInBitmap) {
                // The count runs down to 0 as the list fills.
                data.putInt(starts.getInt(bucket + 1) - counts.add(bucket, -1) - 1, rank);
            } else {
                int word = starts.getInt(bucket) + 1 + rank / Integer.SIZE;
                data.putInt(starts.getInt(bucket), counts.getInt(bucket));
                data.putInt(word, data.getInt(word) | 1 << rank);
            }
        });
    }

    /** As many buckets get bitmaps as the space allows. Those with one object in 32 always do, since that saves space. */
    private static int fewestInBitmap(Int32Slice counts, int objects) {
        long budget = dataLength(counts, Integer.MAX_VALUE, objects) * MAX_TOKEN_BYTES / Integer.BYTES;
        for (int density = SPARSEST_BITMAP; density > Integer.SIZE; density /= 2) {
            int fewest = objects / density + 1;
            if (dataLength(counts, fewest, objects) <= budget) {
                return fewest;
            }
        }
        return bitmapWords(objects) + 1;
    }

    private static long dataLength(Int32Slice counts, int fewestInBitmap, int objects) {
        long length = 0;
        for (int bucket = 0; bucket < counts.count(); bucket++) {
            length += lengthOf(counts.getInt(bucket), fewestInBitmap, objects);
        }
        return length;
    }

    private static int lengthOf(int count, int fewestInBitmap, int objects) {
        return count < fewestInBitmap ? count : 1 + bitmapWords(objects);
    }

    private interface PostingConsumer {
        void accept(int bucket, int rank);
    }

    /** By ascending rank, and once for each object in a bucket. */
    private static void forEachPosting(
            SizeOrder order, int mask, IntFunction<int[]> tokensOfSlot, Workspace workspace, PostingConsumer consumer) {
        Int32Slice nextRank = workspace.allocate(mask + 1L);
        for (int rank = 0; rank < order.count(); rank++) {
            workspace.checkpoint(rank);
            for (int token : tokensOfSlot.apply(order.slot(rank))) {
                if (nextRank.getInt(token & mask) <= rank) {
                    nextRank.putInt(token & mask, rank + 1);
                    consumer.accept(token & mask, rank);
                }
            }
        }
    }

    private static int bitmapWords(int objects) {
        return (objects + Integer.SIZE - 1) / Integer.SIZE;
    }

    int bucketOf(int token) {
        return token & (starts.count() - 2);
    }

    /** Where a bucket's list or bitmap starts in {@link #data}. */
    int start(int bucket) {
        return starts.getInt(bucket) + (isBitmap(bucket) ? 1 : 0);
    }

    /** Where a chunk's worth of zeros starts. They end the data, so that a whole chunk can be read from any bitmap. */
    int zeros() {
        return data.count() - BitKernels.WORDS;
    }

    /** How many objects a bucket holds. */
    int count(int bucket) {
        return isBitmap(bucket) ? data.getInt(starts.getInt(bucket)) : length(bucket);
    }

    /** A list is always shorter than a bitmap. */
    boolean isBitmap(int bucket) {
        return length(bucket) > bitmapWords;
    }

    private int length(int bucket) {
        return starts.getInt(bucket + 1) - starts.getInt(bucket);
    }
}
