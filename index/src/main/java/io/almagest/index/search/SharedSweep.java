package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.bound.SimplexProduct;
import io.almagest.index.bound.SimplexPruner;
import io.almagest.index.kernel.ProductKernels;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.SharedShortlist;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Tests one stride of blocks for all the queries of a tile, by matrix products: first of their apexes, and where that leaves
 * too many survivors, of the vectors themselves. For one thread.
 */
final class SharedSweep {
    /** While the simplex bound leaves too much, it is tried on one block in this many. */
    private static final int TRIAL_INTERVAL = 16;

    /** One query's part in a stride. */
    interface Member {
        SegmentSearch segment();

        /** The blocks that it has yet to visit, as bits of their group. */
        long blocks();

        /** The number of the group's first block in its segment. */
        int firstBlock();

        /** The collector's radius. */
        double radius();

        /** The same as an ideal distance. */
        double pruningRadius();

        /** Takes the candidates of a block that the bound has left, and those of them that must still be measured. */
        void accept(int block, long survivors, long shortlisted);
    }

    private final List<Member> members = new ArrayList<>();

    // The products, and the queries that they were prepared for.
    private List<SegmentSearch> prepared = List.of();
    private @Nullable SimplexProduct simplex;
    private @Nullable SharedShortlist shortlist;
    private int blocksWithoutSimplex;

    /** Adds a query. One that is on another segment than the first, as in a later snapshot, is left to itself. */
    @SuppressWarnings("ReferenceEquality")
    void add(Member member) {
        if (member.segment().pruner instanceof SimplexPruner
                && (members.isEmpty()
                        || (pointsOf(member) == pointsOf(members.get(0))
                                && member.firstBlock() == members.get(0).firstBlock()))) {
            members.add(member);
        }
    }

    private static PointStore pointsOf(Member member) {
        return member.segment().candidates.segment().points();
    }

    /** Tests the blocks of the queries that have been added, and then forgets those. */
    void run() {
        try {
            if (members.size() >= ProductKernels.ROWS) {
                testBlocks(prepare());
            }
        } finally {
            members.clear();
        }
    }

    private SimplexProduct prepare() {
        List<SegmentSearch> segments = members.stream().map(Member::segment).toList();
        if (simplex == null || !segments.equals(prepared)) {
            prepared = segments;
            simplex = new SimplexProduct(segments.stream()
                    .map(segment -> (SimplexPruner) segment.pruner)
                    .toList());
            shortlist = segments.get(0)
                    .computer
                    .sharedShortlist(
                            segments.stream().map(segment -> segment.computer).toList())
                    .orElse(null);
        }
        return simplex;
    }

    private void testBlocks(SimplexProduct product) {
        int count = members.size();
        long[] blocks = new long[count];
        double[] radii = new double[count];
        long wanted = 0;
        for (int q = 0; q < count; q++) {
            Member member = members.get(q);
            blocks[q] = product.setRadius(q, member.pruningRadius()) ? member.blocks() : 0;
            radii[q] = member.radius();
            wanted |= blocks[q];
        }
        long[] survivors = new long[count];
        long[] shortlisted = new long[count];
        for (; wanted != 0; wanted &= wanted - 1) {
            int block = members.get(0).firstBlock() + Long.numberOfTrailingZeros(wanted);
            long bit = Long.lowestOneBit(wanted);
            for (int q = 0; q < count; q++) {
                survivors[q] = (blocks[q] & bit) == 0 ? 0 : -1;
            }
            testBlock(product, block, survivors, shortlisted, radii);
            for (int q = 0; q < count; q++) {
                if ((blocks[q] & bit) != 0) {
                    members.get(q).accept(block, survivors[q], shortlisted[q]);
                }
            }
        }
    }

    private void testBlock(SimplexProduct product, int block, long[] survivors, long[] shortlisted, double[] radii) {
        if (blocksWithoutSimplex % TRIAL_INTERVAL == 0) {
            product.boundObjects(block, survivors);
        }
        long pairs = 0;
        for (int q = 0; q < survivors.length; q++) {
            shortlisted[q] = survivors[q];
            pairs += Long.bitCount(survivors[q]);
        }
        if (shortlist != null && pairs * prepared.get(0).distanceCost > shortlist.cost()) {
            shortlist.shortlist(block * BLOCK, shortlisted, radii);
            blocksWithoutSimplex++;
        } else {
            blocksWithoutSimplex = 0;
        }
    }
}
