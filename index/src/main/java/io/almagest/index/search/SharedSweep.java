package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.bound.SimplexProduct;
import io.almagest.index.bound.SimplexPruner;
import io.almagest.index.kernel.ProductKernels;
import io.almagest.index.space.SharedShortlist;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tests one stride of blocks for all the queries of a tile, by matrix products: first of their apexes, and where that leaves
 * too many survivors, of the vectors themselves. A block that it does not test for a query is left to that query's own pruner.
 * For one thread at a time.
 */
final class SharedSweep {
    /** While the simplex bound leaves too much, it is tried on one block in this many. */
    private static final int TRIAL_INTERVAL = 16;

    /** Receives the results for one query. */
    interface Results {
        /** Takes the blocks, as bits of their group, in which the bound has left nothing. */
        void drop(long blocks);

        /** Takes the survivors of a block that has some, and those of them that must still be measured. */
        void accept(int block, long survivors, long shortlisted);
    }

    /**
     * One query's part in a stride.
     *
     * @param firstBlock the number in its segment of the first block of the stride's group
     * @param blocks those to test, as bits of that group
     * @param pruningRadius the collector's radius as an ideal distance
     */
    record Member(
            SegmentSearch segment, int firstBlock, long blocks, double radius, double pruningRadius, Results results) {
        @SuppressWarnings("ReferenceEquality")
        boolean sharesBlocksWith(Member other) {
            return segment.candidates.segment().points()
                            == other.segment.candidates.segment().points()
                    && firstBlock == other.firstBlock;
        }
    }

    private final List<Member> members = new ArrayList<>();

    // The products, and the queries that they were prepared for.
    private List<SegmentSearch> prepared = List.of();
    private @Nullable SimplexProduct simplex;
    private @Nullable SharedShortlist shortlist;

    /** How many blocks in a row have needed the product of the vectors. */
    private int weaklyBounded;

    /** Adds a query whose segment has a {@link SimplexPruner}. One with no blocks keeps the products as they are prepared. */
    void add(Member member) {
        members.add(member);
    }

    /** Tests the blocks of the queries that have been added, and forgets those. Returns false if the time ran out. */
    boolean run(BooleanSupplier timeIsUp) {
        try {
            keepMajority();
            return members.stream().filter(member -> member.blocks() != 0).count() < ProductKernels.ROWS
                    || testBlocks(prepare(), timeIsUp);
        } finally {
            members.clear();
        }
    }

    /** Queries on different snapshots may be in different segments. Boyer and Moore's vote finds the one that most are in. */
    private void keepMajority() {
        int winner = 0;
        for (int i = 1, lead = 1; i < members.size(); i++) {
            winner = lead == 0 ? i : winner;
            lead += members.get(i).sharesBlocksWith(members.get(winner)) ? 1 : -1;
        }
        if (!members.isEmpty()) {
            Member majority = members.get(winner);
            members.removeIf(member -> !member.sharesBlocksWith(majority));
        }
    }

    private SimplexProduct prepare() {
        List<SegmentSearch> segments = members.stream().map(Member::segment).toList();
        if (simplex == null || !segments.equals(prepared)) {
            simplex = new SimplexProduct(segments.stream()
                    .map(segment -> (SimplexPruner) segment.pruner)
                    .toList());
            shortlist = segments.get(0)
                    .computer
                    .sharedShortlist(
                            segments.stream().map(segment -> segment.computer).toList())
                    .orElse(null);
            prepared = segments;
        }
        return simplex;
    }

    private boolean testBlocks(SimplexProduct product, BooleanSupplier timeIsUp) {
        int count = members.size();
        long[] blocks = new long[count];
        double[] radii = new double[count];
        boolean[] allCandidates = new boolean[count];
        long wanted = 0;
        for (int q = 0; q < count; q++) {
            Member member = members.get(q);
            blocks[q] = product.setRadius(q, member.pruningRadius()) ? member.blocks() : 0;
            radii[q] = member.radius();
            allCandidates[q] = member.segment().candidates.areAllSlots();
            wanted |= blocks[q];
        }
        int firstBlock = members.get(0).firstBlock();
        long[] survivors = new long[count];
        long[] shortlisted = new long[count];
        long untested = wanted;
        for (long prefetched = 0;
                untested != 0 && (untested == wanted || !timeIsUp.getAsBoolean());
                untested &= untested - 1) {
            int inGroup = Long.numberOfTrailingZeros(untested);
            long bit = 1L << inGroup;
            if (weaklyBounded == 0 && (prefetched & bit) == 0) {
                prefetched = untested & Frontier.blocksFrom(inGroup, Frontier.STRIDE);
                product.prefetch(firstBlock / BLOCK, prefetched);
            }
            int block = firstBlock + inGroup;
            for (int q = 0; q < count; q++) {
                long candidates =
                        allCandidates[q] ? -1 : members.get(q).segment().indexedIn(block);
                survivors[q] = candidates & -(blocks[q] >>> inGroup & 1);
            }
            testBlock(product, block, survivors, shortlisted, radii);
            for (int q = 0; q < count; q++) {
                if (survivors[q] != 0) {
                    members.get(q).results().accept(block, survivors[q], shortlisted[q]);
                    blocks[q] ^= bit;
                }
            }
        }
        for (int q = 0; q < count; q++) {
            members.get(q).results().drop(blocks[q] & ~untested);
        }
        return untested == 0;
    }

    private void testBlock(SimplexProduct product, int block, long[] survivors, long[] shortlisted, double[] radii) {
        if (weaklyBounded % TRIAL_INTERVAL == 0) {
            product.boundObjects(block, survivors);
        }
        System.arraycopy(survivors, 0, shortlisted, 0, survivors.length);
        double before = measuringCost(survivors);
        if (shortlist == null || before <= shortlist.cost()) {
            weaklyBounded = 0;
            return;
        }
        shortlist.shortlist(block * BLOCK, shortlisted, radii);
        // If this product leaves much too, as for a query that it cannot serve, the bound is still needed.
        weaklyBounded = measuringCost(shortlisted) < shortlist.cost() / 4 ? weaklyBounded + 1 : 0;
    }

    private double measuringCost(long[] slots) {
        long pairs = 0;
        for (long bits : slots) {
            pairs += Long.bitCount(bits);
        }
        return pairs * prepared.get(0).distanceCost;
    }
}
