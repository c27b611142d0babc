package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.ball.BallTable;
import io.almagest.index.bound.BallBounds;
import io.almagest.index.bound.BlockPruner;
import io.almagest.index.cost.CostModel;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.segment.SegmentCandidates;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.DistanceEstimator;
import org.jspecify.annotations.Nullable;

/**
 * One query's state on one segment. A search numbers its blocks consecutively across segments, and starts each segment
 * with a new group. For one thread.
 */
final class SegmentSearch {
    /** An adaptive search bounds this many blocks before it judges the bound, and one in this many ever after. */
    private static final int TRIAL_BLOCKS = 32;

    private static final int PROBED_BLOCKS = 3;

    final SegmentCandidates candidates;
    final DistanceComputer computer;
    final @Nullable DistanceEstimator estimator;

    // At most one of these is set. With neither, the segment is scanned.
    final @Nullable BlockPruner pruner;
    final @Nullable CandidateSource source;

    /** Bounds the nodes of the tree beside the pruner, if the segment has a pruner and covering balls. */
    private final @Nullable BallBounds balls;

    /** The search's number for this segment's first block, and for the next segment's. */
    final int firstBlock;

    final int endBlock;

    /** Whether a pre-filter has left so few candidates in each block that they are best measured one by one. */
    final boolean sparse;

    /** How many slots the pruner or the source covers. The rest are scanned. */
    final int indexedSlots;

    private final boolean adaptive;
    final double distanceCost;
    private int visits;
    private long pruned;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    /** @param adaptive whether the bound may be skipped where it does not save time, as under {@code auto} */
    SegmentSearch(
            SegmentCandidates candidates,
            DistanceComputer computer,
            @Nullable BlockPruner pruner,
            @Nullable BallBounds balls,
            @Nullable CandidateSource source,
            int firstBlock,
            boolean adaptive) {
        this.candidates = candidates;
        this.computer = computer;
        this.estimator = adaptive ? computer.estimator().orElse(null) : null;
        this.pruner = pruner;
        this.balls = balls;
        this.source = source;
        this.firstBlock = firstBlock;
        this.endBlock = firstBlock + PivotTable.groupsOf(blockCount()) * BLOCK;
        PivotTable table = candidates.segment().table();
        this.indexedSlots = pruner != null && table != null ? table.size() : source != null ? slots() : 0;
        this.adaptive = adaptive;
        this.distanceCost = computer.cost();
        this.sparse = candidates.prefilteredOut() > 0
                && (pruner == null
                        ? CostModel.fetchingBeatsBlockScan(candidates.count(), blockCount(), distanceCost)
                        : adaptive && CostModel.scanBeatsObjectBounds(candidates.count(), blockCount(), distanceCost));
    }

    /** A mask of the numbers {@code first} + i, for i below 64, that are less than {@code count}. */
    static long maskBelow(int first, int count) {
        return count - first >= BLOCK ? -1 : (1L << (count - first)) - 1;
    }

    /** The segment that holds the block of this number. */
    static SegmentSearch segmentOfBlock(int block, SegmentSearch[] segments) {
        int low = 0;
        for (int high = segments.length - 1; low < high; ) {
            int middle = (low + high + 1) >>> 1;
            low = segments[middle].firstBlock <= block ? middle : low;
            high = segments[middle].firstBlock <= block ? high : middle - 1;
        }
        return segments[low];
    }

    /** The segment that holds this global slot. */
    static SegmentSearch segmentOfSlot(int globalSlot, SegmentSearch[] segments) {
        return segmentOfBlock(globalSlot / BLOCK, segments);
    }

    /** A slot's number across all the segments of the search. */
    int globalSlot(int slot) {
        return firstBlock * BLOCK + slot;
    }

    int slotOf(int globalSlot) {
        return globalSlot - firstBlock * BLOCK;
    }

    boolean holds(int globalSlot) {
        return globalSlot / BLOCK >= firstBlock && globalSlot / BLOCK < endBlock;
    }

    int slots() {
        return candidates.segment().points().size();
    }

    int indexedBlocks() {
        return PivotTable.blocksOf(indexedSlots);
    }

    /** The candidates of one of the {@link #indexedBlocks} that the pruner covers. */
    long indexedIn(int block) {
        return candidates.in(block) & maskBelow(block * BLOCK, indexedSlots);
    }

    int blockCount() {
        return candidates.segment().blockCount();
    }

    /** Bounds the super-groups, and returns those that may hold a hit. */
    long superGroupsWithin(double radius) {
        long near = withinBalls(0, BLOCK * BLOCK, radius);
        return near == 0 ? 0 : near & requireNonNull(pruner).boundSuperGroups(radius);
    }

    /** Bounds the super-group that starts at this block number, and returns those of its groups that may hold a hit. */
    long groupsWithin(int block, double radius) {
        int first = block - firstBlock;
        long near = withinBalls(first, BLOCK, radius);
        return near == 0 ? 0 : near & requireNonNull(pruner).boundGroups(first / (BLOCK * BLOCK), radius);
    }

    /** Of 64 nodes of so many blocks each, from the segment's block {@code first} on, those that exist and that no ball rules out. */
    private long withinBalls(int first, int blocksPerNode, double radius) {
        long nodes = maskBelow(first / blocksPerNode, (indexedBlocks() + blocksPerNode - 1) / blocksPerNode);
        return balls == null ? nodes : nodes & balls.boundNodes(first * BLOCK, blocksPerNode * BLOCK, radius);
    }

    /** The lower bound on the i-th of the super-groups, groups or blocks that were bounded last, if it was returned. */
    double nodeBound(int i) {
        double bound = requireNonNull(pruner).bound(i);
        return balls == null ? bound : Math.max(bound, balls.bound(i));
    }

    /** Bounds the group that starts at this block number, and returns those of its blocks that may hold a hit. */
    long blocksWithin(int block, double radius) {
        int first = block - firstBlock;
        long near = withinBalls(first, 1, radius);
        near &= near == 0 ? 0 : requireNonNull(pruner).boundBlocks(first / BLOCK, radius);
        for (long rest = candidates.prefilteredOut() > 0 ? near : 0; rest != 0; rest &= rest - 1) {
            near ^= candidates.in(first + Long.numberOfTrailingZeros(rest)) == 0 ? rest & -rest : 0;
        }
        return near;
    }

    /** Whether to bound the next block's objects. Where little is pruned, that costs more than measuring them. */
    boolean shouldBoundObjects() {
        return !adaptive
                || ++visits <= TRIAL_BLOCKS
                || visits % TRIAL_BLOCKS == 0
                || requireNonNull(pruner).spentNanos() <= pruned * distanceCost;
    }

    /**
     * Under {@code auto}: whether the bound leaves nearly all objects of a few evenly spaced blocks within the radius. They are
     * blocks of the ball that holds the visited block, or if there is none of the whole segment.
     */
    boolean prunesNothing(int visited, double radius) {
        BallTable table = candidates.segment().balls();
        int ball = table == null ? 0 : table.ballOf(visited * BLOCK);
        boolean inBall = table != null && ball < table.size();
        int first = inBall ? requireNonNull(table).start(ball) / BLOCK : 0;
        int end = inBall ? PivotTable.blocksOf(requireNonNull(table).end(ball)) : indexedBlocks();
        boolean nothing = adaptive;
        for (int i = 0; nothing && i < PROBED_BLOCKS; i++) {
            int block = first + (int) ((2L * i + 1) * (end - first) / (2 * PROBED_BLOCKS));
            long survivors = requireNonNull(pruner).probeObjects(block, indexedIn(block), radius);
            nothing = Long.bitCount(indexedIn(block) & ~survivors) <= BLOCK / 16;
        }
        visits = nothing ? Math.max(visits, TRIAL_BLOCKS) : visits;
        return nothing;
    }

    void countPruned(long slots) {
        pruned += Long.bitCount(slots);
    }

    /** Prefetches all that makes hits of the first {@code count} slots. */
    void prefetchFinalists(int[] slots, int count) {
        prefetchIds(slots, count);
        requireNonNull(estimator).prefetchExact(slots, count);
    }

    /** Prefetches the values in the first {@code count} slots, and their ids too if they are likely to be hits. */
    void prefetch(int[] slots, int count, boolean likelyHits) {
        computer.prefetch(slots, count);
        prefetchIds(slots, likelyHits ? count : 0);
    }

    private void prefetchIds(int[] slots, int count) {
        for (int i = 0; i < count; i++) {
            prefetched |= candidates.segment().prefetchId(slots[i]);
        }
    }
}
