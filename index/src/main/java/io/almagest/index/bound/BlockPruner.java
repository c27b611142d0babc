package io.almagest.index.bound;

import java.util.Map;

/**
 * Prunes by one kind of lower bound, for one query over one segment. It works on 64 groups, blocks or objects at a time,
 * and returns those that survive as a bit mask. Radii and bounds are ideal distances. For one thread.
 */
public interface BlockPruner {
    /** Bounds the super-groups of the segment, and returns those that may be within the radius. */
    long boundSuperGroups(double radius);

    /** Bounds the 64 groups from 64·{@code superGroup} on, and returns those that may be within the radius. */
    long boundGroups(int superGroup, double radius);

    /** Bounds the blocks of a group, and returns those that may be within the radius. */
    long boundBlocks(int group, double radius);

    /** During a sweep, may drop some of a group's blocks by a cheaper test than {@link #boundObjects}. Returns the rest. */
    default long pruneBlocksCoarsely(int group, long blocks, double radius) {
        return blocks;
    }

    /** Bounds the {@code candidates} objects of a block, and returns those that may be within the radius. */
    long boundObjects(int block, long candidates, double radius);

    /** The same for a block that the search is not visiting, so that nothing counts as pruned. */
    default long probeObjects(int block, long candidates, double radius) {
        return boundObjects(block, candidates, radius);
    }

    /** The lower bound on the i-th super-group, group, block or object of the last call. */
    double bound(int i);

    /** About how far a block's centre is from the query. It is no bound; it orders the blocks whose bound is 0. */
    double centreDistance(int block);

    /** Roughly what {@link #boundObjects} has cost so far. */
    double spentNanos();

    /** Whether it bounds blocks by boxes, which are tight. Looser bounds need a longer best-first phase. */
    default boolean boundsByBoxes() {
        return false;
    }

    /** Whether bounding a block's objects may read many layers, of which its box covers only the first. */
    default boolean isDeep() {
        return false;
    }

    /** The name of its first bound, which is credited with every pruned object that no later bound claims. */
    String label();

    /** How many objects each bound after the first has pruned, by its name. */
    default Map<String, Long> prunedByLaterBounds() {
        return Map.of();
    }
}
