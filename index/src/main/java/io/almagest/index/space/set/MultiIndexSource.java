package io.almagest.index.space.set;

import static io.almagest.index.space.set.MultiIndexHash.BUCKET;

import io.almagest.index.cost.CostModel;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.PointStore;

/** Offers the bit strings in some buckets of a {@link MultiIndexHash} that differ from the query in few enough bits. */
final class MultiIndexSource implements CandidateSource {
    /** How many strings one call fetches at most. They lie anywhere in memory, and so are prefetched together. */
    private static final int BATCH = 64;

    /** How many ints of the tables one call reads at most. */
    private static final int STEP = 8192;

    /** This many buckets are prefetched. */
    private static final int BUCKETS_AHEAD = 16;

    private final MultiIndexHash hash;
    private final SetDistanceComputer computer;
    private final PointStore store;
    private final Int32Slice query;
    private final int difference;
    private final int[] buckets;
    private int next;
    private int prefetchedTo;

    // The entries that have passed by their signatures: each one's slot, and the piece that found it.
    private final int[] slots = new int[BATCH];
    private final int[] pieces = new int[BATCH];

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    /** @param buckets from {@link MultiIndexHash#buckets}, for this query and difference */
    MultiIndexSource(
            MultiIndexHash hash,
            SetDistanceComputer computer,
            PointStore store,
            Int32Slice query,
            int difference,
            int[] buckets) {
        this.hash = hash;
        this.computer = computer;
        this.store = store;
        this.query = query;
        this.difference = difference;
        this.buckets = buckets;
    }

    @Override
    public String label() {
        return "multi-index hashing";
    }

    @Override
    public double cost(int k, double share) {
        return CostModel.HASH_PROBE * buckets.length / BUCKET;
    }

    @Override
    public boolean offerMore(Sink sink) {
        int count = readEntries();
        for (int i = 0; i < count; i++) {
            computer.prefetch(slots[i]);
        }
        for (int i = 0; i < count; i++) {
            double distance = computer.betweenBitStrings(slots[i]);
            if (distance > sink.radius()) {
                sink.countRejected(1);
            } else if (isFirstFoundBy(pieces[i], slots[i])) {
                sink.offer(slots[i], distance);
            }
        }
        return next < buckets.length;
    }

    /** Fills the batch from the next buckets, and returns its size. */
    private int readEntries() {
        int count = 0;
        for (int budget = STEP; budget > 0 && count < BATCH && next < buckets.length; ) {
            for (; prefetchedTo < Math.min(buckets.length, next + BUCKETS_AHEAD * BUCKET); prefetchedTo += BUCKET) {
                prefetched |= hash.section.getInt(buckets[prefetchedTo + 1] - 1);
            }
            int piece = buckets[next];
            int signature = hash.signature(query, 0, piece);
            int at = buckets[next + 1];
            for (int end = Math.min(buckets[next + 2], at + budget);
                    at < end && count < BATCH;
                    at += MultiIndexHash.ENTRY) {
                if (Integer.bitCount(signature ^ hash.section.getInt(at + 1)) <= difference) {
                    slots[count] = hash.section.getInt(at);
                    pieces[count++] = piece;
                }
            }
            budget -= MultiIndexHash.ENTRY + at - buckets[next + 1];
            buckets[next + 1] = at;
            next += at == buckets[next + 2] ? BUCKET : 0;
        }
        return count;
    }

    private boolean isFirstFoundBy(int piece, int slot) {
        for (int earlier = 0; earlier < piece; earlier++) {
            int flipped = hash.key(query, 0, earlier) ^ hash.key(store.records(), store.start(slot), earlier);
            if (Integer.bitCount(flipped) <= hash.flips(earlier, difference)) {
                return false;
            }
        }
        return true;
    }
}
