package io.almagest.index.overlap;

import static io.almagest.index.kernel.BitKernels.WORDS;
import static io.almagest.index.overlap.OverlapCounter.CHUNK;

import io.almagest.index.cost.CostModel;
import io.almagest.index.kernel.BitSlicedCounters;
import io.almagest.index.space.CandidateSource;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Offers the objects whose size and overlaps leave them within the radius. It takes a chunk of the {@link SizeOrder} at a
 * time, outwards from the query's own size, until size alone rules the rest out.
 *
 * <p>Where the bound is far below the distance, a kNN search would measure much under its first, wide radii. It then goes
 * in <em>rounds</em>, each of which offers the objects whose bounds are in the next band. For one thread.
 */
public final class OverlapSource implements CandidateSource {
    private static final int[] ZEROS = new int[WORDS];

    /** How much farther each round reaches than the last. */
    private static final double BAND_GROWTH = 1.3;

    private static final int TYPICAL_ROUNDS = 6;

    /**
     * What a space knows of one query.
     *
     * @param leastBySize the least distance to an object of some size. It must not fall away from the query's size.
     * @param counters one for each kind of token, the most selective first
     * @param firstBand the greatest bound that a kNN search's first round offers: a whole number, or infinite for one round
     */
    public record Query(int size, IntToDoubleFunction leastBySize, List<OverlapCounter> counters, double firstBand) {}

    private final String label;
    private final SizeOrder order;
    private final Query query;
    private final OverlapCounter[] counters;
    private final int chunks;

    // This round offers the objects whose bounds are above offeredUpTo, and at most band.
    private double offeredUpTo = Double.NEGATIVE_INFINITY;
    private double band = Double.NaN;

    // The round's next chunk in each direction.
    private int below;
    private int above;

    // The current chunk: its first rank, a bit for each of its survivors, and the next word of those to offer.
    private int firstRank;
    private int[] survivors = new int[WORDS];
    private int word = WORDS;

    /** Further survivors of the chunk, which follow those. */
    private int @Nullable [] postponed;

    public OverlapSource(String label, SizeOrder order, Query query) {
        this.label = label;
        this.order = order;
        this.query = query;
        this.counters = query.counters().toArray(new OverlapCounter[0]);
        this.chunks = (order.count() + CHUNK - 1) / CHUNK;
    }

    @Override
    public String label() {
        return label;
    }

    /** The fewer objects pass a filter, the wider a kNN search's radius stays, and the more are bounded one by one. */
    @Override
    public double cost(int k, double share) {
        boolean inRounds = k > 0 && query.firstBand() < Double.POSITIVE_INFINITY;
        double tokens = Arrays.stream(counters).mapToInt(OverlapCounter::tokens).sum();
        double bounded = k == 0 ? 0 : Math.min(order.count(), (inRounds ? 200.0 : 10.0) * k / share);
        return (inRounds ? TYPICAL_ROUNDS : 1) * CostModel.overlapNanos(order.count(), tokens)
                + bounded * CostModel.OVERLAP_BOUND;
    }

    @Override
    public boolean offerMore(Sink sink) {
        if (Double.isNaN(band)) {
            startRound(sink.k() == 0 ? Double.POSITIVE_INFINITY : query.firstBand());
        }
        if (word < WORDS) {
            offerSurvivors(sink);
            return true;
        }
        if (postponed != null) {
            survivors = postponed;
            postponed = null;
            word = 0;
            return true;
        }
        double limit = Math.min(band, sink.radius());
        double leastBelow = below < 0 ? Double.POSITIVE_INFINITY : leastBySizeIn(below);
        double leastAbove = above == chunks ? Double.POSITIVE_INFINITY : leastBySizeIn(above);
        if ((below >= 0 || above < chunks) && Math.min(leastBelow, leastAbove) <= limit) {
            countChunk(leastBelow < leastAbove ? below-- : above++, limit, sink.distanceCost());
            if (word == 0 && limit == Double.POSITIVE_INFINITY && sink.k() > 0) {
                postponeAllButBest(sink.k());
            }
            return true;
        }
        if (band >= sink.radius() || band >= greatestBound()) {
            return false;
        }
        offeredUpTo = band;
        startRound(Math.max(band + 1, Math.floor(band * BAND_GROWTH)));
        return true;
    }

    private void startRound(double newBand) {
        band = newBand;
        above = Math.min(order.countBelow(query.size()), order.count() - 1) / CHUNK;
        below = above - 1;
    }

    private double leastBySizeIn(int chunk) {
        int smallest = order.size(chunk * CHUNK);
        int largest = order.size(Math.min((chunk + 1) * CHUNK, order.count()) - 1);
        return query.leastBySize().applyAsDouble(Math.max(smallest, Math.min(largest, query.size())));
    }

    /** No object's bound exceeds this, so the rounds end even if there are fewer than k matches. */
    private double greatestBound() {
        int largest = order.size(order.count() - 1);
        double greatest = Math.max(
                query.leastBySize().applyAsDouble(order.size(0)),
                query.leastBySize().applyAsDouble(largest));
        for (OverlapCounter counter : counters) {
            greatest = Math.max(greatest, counter.withNoOverlap(largest));
        }
        return greatest;
    }

    /** Finds a chunk's survivors. Counting stops once it would cost more than measuring them. */
    private void countChunk(int chunk, double limit, double distanceCost) {
        firstRank = chunk * CHUNK;
        int left = Math.min(CHUNK, order.count() - firstRank);
        Arrays.fill(survivors, 0, left / Integer.SIZE, -1);
        if (left < CHUNK) {
            Arrays.fill(survivors, left / Integer.SIZE, WORDS, 0);
            survivors[left / Integer.SIZE] = (1 << left) - 1;
        }
        // An object's bound must be the same in every round, or it might fall between two bands, or into both.
        boolean inRounds = band < Double.POSITIVE_INFINITY;
        for (OverlapCounter counter : counters) {
            counter.start(chunk);
            int overlap = counter.requiredOverlap(order.size(firstRank), limit);
            if (overlap > counter.tokens()) {
                return;
            }
            while (counter.uncounted() > 0 && (inRounds || left * distanceCost > counter.remainingNanos())) {
                counter.countMore(overlap);
                if (!counter.keepReaching(overlap, survivors)) {
                    return;
                }
                left = BitSlicedCounters.bitCount(survivors);
            }
        }
        word = 0;
    }

    /** With no radius yet, the greatest overlaps go first, and the rest wait for the radius that those will set. */
    private void postponeAllButBest(int k) {
        postponed = survivors;
        survivors = new int[WORDS];
        counters[0].keepGreatest(k, postponed, survivors);
        for (int i = 0; i < WORDS; i++) {
            postponed[i] &= ~survivors[i];
        }
    }

    /** Bounds survivors one by one, under the radius as it is by now, until a step's worth has been offered. */
    private void offerSurvivors(Sink sink) {
        int budget = sink.distanceCost() < CostModel.EXPENSIVE_DISTANCE ? Integer.SIZE : 1;
        while (budget > 0 && skipEmptyWords()) {
            double limit = Math.min(band, sink.radius());
            int bits = survivors[word];
            int leastSize = order.size(firstRank + word * Integer.SIZE);
            for (OverlapCounter counter : counters) {
                bits &= counter.within(word, leastSize, limit);
            }
            for (; bits != 0 && budget > 0; bits &= bits - 1) {
                int offset = word * Integer.SIZE + Integer.numberOfTrailingZeros(bits);
                double least = leastDistance(offset);
                if (least > offeredUpTo && least <= limit) {
                    sink.offer(order.slot(firstRank + offset), least);
                    budget--;
                }
            }
            survivors[word] = bits;
            word += bits == 0 ? 1 : 0;
        }
    }

    /** Returns false if the chunk has no further survivor. */
    private boolean skipEmptyWords() {
        if (word < WORDS && survivors[word] == 0) {
            int empty = Arrays.mismatch(survivors, word, WORDS, ZEROS, word, WORDS);
            word = empty < 0 ? WORDS : word + empty;
        }
        return word < WORDS;
    }

    private double leastDistance(int offset) {
        int size = order.size(firstRank + offset);
        double least = query.leastBySize().applyAsDouble(size);
        for (OverlapCounter counter : counters) {
            double bound = counter.leastDistance(offset, size);
            least = bound > least ? bound : least;
        }
        return least;
    }
}
