package io.almagest.index.bound;

import java.util.Map;

/**
 * One bound, for one query over one table. It speaks in ideal distances. Each method that bounds things does 64, whose
 * results {@link #bound} then gives. For one thread.
 */
public sealed interface BlockPruner permits PivotPruner, SimplexPruner {
    /** Bounds the groups from 64 times this number on, and returns those that may be within reach. */
    long boundGroups(int sixtyFour, double reach);

    /** Bounds the blocks of a group, and returns those that may be within reach. */
    long boundBlocks(int group, double reach);

    /** Takes a closer look at some blocks of a group, if that pays, and returns those that may still be within reach. */
    default long sift(int group, long blocks, double reach, PrefilterBuffer buffer) {
        return blocks;
    }

    /** Bounds the {@code live} objects of a block, and returns those that may be within reach. */
    long boundObjects(int block, long live, double reach);

    /** The lower bound on the i-th of the things that were bounded last. */
    double bound(int i);

    /** How far from the query a block seems. It bounds nothing, and orders the blocks that no bound tells apart. */
    double remoteness(int block);

    /** Roughly the nanoseconds that {@link #boundObjects} has taken so far, or 0 if it budgets for itself. */
    default double spent() {
        return 0;
    }

    /** The name of its first bound, which is credited with whatever later ones did not drop. */
    String label();

    /** How many objects each later bound has dropped. */
    default Map<String, Long> laterDrops() {
        return Map.of();
    }
}
