package io.almagest.index.overlap;

import io.almagest.index.kernel.BitKernels;
import io.almagest.index.kernel.KernelInput;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.Arrays;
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
        int[] counts = new int[mask + 1];
        forEachPosting(order, mask, tokensOfSlot, (bucket, rank) -> counts[bucket]++);

        int fewestInBitmap = fewestInBitmap(counts, order.count());
        Int32Slice starts = allocator.allocate(mask + 2);
        int end = 0;
        for (int bucket = 0; bucket <= mask; bucket++) {
            end += counts[bucket] < fewestInBitmap ? counts[bucket] : 1 + bitmapWords(order.count());
            starts.putInt(bucket + 1, end);
        }

        Int32Slice data = allocator.allocate(end + BitKernels.WORDS);
        forEachPosting(order, mask, tokensOfSlot, (bucket, rank) -> {
            if (counts[bucket] < fewestInBitmap) {
                // The count runs down to 0 as the list fills.
                data.putInt(starts.getInt(bucket + 1) - counts[bucket]--, rank);
            } else {
                int word = starts.getInt(bucket) + 1 + rank / Integer.SIZE;
                data.putInt(starts.getInt(bucket), counts[bucket]);
                data.putInt(word, data.getInt(word) | 1 << rank);
            }
        });
    }

    /** As many buckets get bitmaps as the space allows. Those with one object in 32 always do, since that saves space. */
    private static int fewestInBitmap(int[] counts, int objects) {
        long budget = Arrays.stream(counts).asLongStream().sum() * MAX_TOKEN_BYTES / Integer.BYTES;
        for (int density = SPARSEST_BITMAP; density > Integer.SIZE; density /= 2) {
            int fewest = objects / density + 1;
            long size = Arrays.stream(counts)
                    .mapToLong(count -> count < fewest ? count : 1 + bitmapWords(objects))
                    .sum();
            if (size <= budget) {
                return fewest;
            }
        }
        return bitmapWords(objects) + 1;
    }

    private interface PostingConsumer {
        void accept(int bucket, int rank);
    }

    /** By ascending rank, and once for each object in a bucket. */
    private static void forEachPosting(
            SizeOrder order, int mask, IntFunction<int[]> tokensOfSlot, PostingConsumer consumer) {
        int[] lastRank = new int[mask + 1];
        Arrays.fill(lastRank, -1);
        for (int rank = 0; rank < order.count(); rank++) {
            for (int token : tokensOfSlot.apply(order.slot(rank))) {
                if (lastRank[token & mask] != rank) {
                    lastRank[token & mask] = rank;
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
