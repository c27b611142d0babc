package io.almagest.index.overlap;

import static io.almagest.index.kernel.BitKernels.ADDENDS;
import static io.almagest.index.kernel.BitKernels.WORDS;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.BitSlicedCounters;
import java.util.Arrays;

/**
 * Counts how many of a query's tokens each object holds, for one <em>chunk</em> of consecutive ranks at a time. The rarest
 * tokens come first, so that counting can stop early: an object that lacks too many of those is out of reach. For one thread.
 */
public final class OverlapCounter {
    static final int CHUNK = BitSlicedCounters.COUNT;

    /** What an overlap implies. */
    public interface Bound {
        /**
         * The least reference distance to an object of this size that shares so many tokens with the query. It must not fall
         * as the size grows, nor rise as the overlap does.
         */
        double leastDistance(int size, int overlap);
    }

    private final Postings postings;
    private final Bound bound;

    // For each token that some object holds, rarest first and so lists first: where its postings start, and how many.
    private final int[] starts;
    private final int[] counts;
    private final int lists;

    // For each list: the first and the last chunk of the part that has been read, and where that part starts and ends.
    private final int[] lowChunks;
    private final int[] highChunks;
    private final int[] lows;
    private final int[] highs;

    private final BitSlicedCounters counters;
    private final int[] addends = new int[ADDENDS];
    private int chunk;
    private int counted;

    // The last result of requiredOverlap, and its arguments.
    private int required;
    private int requiredAtSize = -1;
    private double requiredAtRadius;

    public OverlapCounter(Postings postings, int[] tokens, Bound bound) {
        long[] keys = new long[tokens.length];
        int held = 0;
        for (int token : tokens) {
            int bucket = postings.bucketOf(token);
            keys[held] = (long) postings.count(bucket) << Integer.SIZE | bucket;
            held += postings.count(bucket) == 0 ? 0 : 1;
        }
        Arrays.sort(keys, 0, held);
        this.starts = new int[held];
        this.counts = new int[held];
        int listCount = 0;
        for (int i = 0; i < held; i++) {
            starts[i] = postings.start((int) keys[i]);
            counts[i] = (int) (keys[i] >> Integer.SIZE);
            listCount += postings.isBitmap((int) keys[i]) ? 0 : 1;
        }
        this.postings = postings;
        this.bound = bound;
        this.lists = listCount;
        this.lowChunks = new int[lists];
        this.highChunks = new int[lists];
        this.lows = new int[lists];
        this.highs = new int[lists];
        Arrays.fill(highChunks, Integer.MIN_VALUE);
        this.counters = new BitSlicedCounters(held);
    }

    /** Moves to a chunk, with nothing counted. */
    void start(int newChunk) {
        chunk = newChunk;
        if (counted > 0) {
            counters.clear();
            counted = 0;
        }
    }

    /** The greatest overlap that any object can have. */
    int tokens() {
        return starts.length;
    }

    int uncounted() {
        return starts.length - counted;
    }

    /** Roughly what it would cost to count the remaining tokens in this chunk. */
    double remainingNanos() {
        return uncounted() * CostModel.TOKEN_IN_CHUNK;
    }

    /** Counts enough further tokens to be worth a test of the objects against this overlap. */
    void countMore(int overlap) {
        // An object may lack the spare tokens. Most lack over half of the rarer ones, so twice as many rule them out.
        int spare = starts.length - overlap;
        int end = Math.max(2 * counted, 2 * spare + ADDENDS);
        end = 3 * end > 2 * starts.length ? starts.length : end;
        for (; counted < Math.min(end, lists); counted++) {
            addList(counted);
        }
        while (counted < end) {
            for (int i = 0; i < ADDENDS; i++) {
                addends[i] = counted < starts.length ? starts[counted++] + chunk * WORDS : postings.zeros();
            }
            counters.add(postings.bitmaps, addends);
        }
    }

    /** A search moves outwards, so a list is mostly read on from one end of the part that has been read. */
    private void addList(int token) {
        int firstRank = chunk * CHUNK;
        int start = starts[token];
        int end = start + counts[token];
        if (chunk == lowChunks[token] - 1) {
            lowChunks[token] = chunk;
            for (; lows[token] > start && postings.data.getInt(lows[token] - 1) >= firstRank; lows[token]--) {
                counters.increment(postings.data.getInt(lows[token] - 1) - firstRank);
            }
            return;
        }
        if (chunk != highChunks[token] + 1) {
            lowChunks[token] = chunk;
            lows[token] = postings.data.firstAtLeast(start, end, firstRank);
            highs[token] = lows[token];
        }
        highChunks[token] = chunk;
        int at = highs[token];
        for (; at < end && postings.data.getInt(at) < firstRank + CHUNK; at++) {
            counters.increment(postings.data.getInt(at) - firstRank);
        }
        highs[token] = at;
    }

    /** Clears the bits of the chunk's objects that cannot reach this overlap, and returns whether any is left. */
    boolean keepReaching(int overlap, int[] mask) {
        return counters.keepAtLeast(overlap - uncounted(), mask);
    }

    /** Sets {@code best} to about so many of the objects in {@code mask}: those with the greatest overlaps. */
    void keepGreatest(int count, int[] mask, int[] best) {
        int low = 0;
        for (int high = counted; low < high; ) {
            int middle = (low + high + 1) >>> 1;
            System.arraycopy(mask, 0, best, 0, WORDS);
            boolean enough = counters.keepAtLeast(middle, best) && BitSlicedCounters.bitCount(best) >= count;
            low = enough ? middle : low;
            high = enough ? high : middle - 1;
        }
        System.arraycopy(mask, 0, best, 0, WORDS);
        counters.keepAtLeast(low, best);
    }

    /** A bit for each of the 32 objects in a word of the chunk that may be within the radius. None is below {@code leastSize}. */
    int within(int word, int leastSize, double radius) {
        int overlap = requiredOverlap(leastSize, radius);
        return overlap > starts.length ? 0 : counters.atLeast(word, overlap - uncounted());
    }

    /** The bound on an object of the chunk, which is taken to hold every token that has not been counted. */
    double leastDistance(int offset, int size) {
        return bound.leastDistance(size, counters.get(offset) + uncounted());
    }

    /** The greatest bound that an object of this size can have. */
    double withNoOverlap(int size) {
        return bound.leastDistance(size, 0);
    }

    /** The least overlap that puts an object of this size, or a larger one, within the radius. It may exceed {@link #tokens}. */
    int requiredOverlap(int size, double radius) {
        if (size != requiredAtSize || radius != requiredAtRadius) {
            int low = 0;
            for (int high = starts.length + 1; low < high; ) {
                int middle = (low + high) >>> 1;
                boolean enough = bound.leastDistance(size, middle) <= radius;
                low = enough ? low : middle + 1;
                high = enough ? middle : high;
            }
            required = low;
            requiredAtSize = size;
            requiredAtRadius = radius;
        }
        return required;
    }
}
