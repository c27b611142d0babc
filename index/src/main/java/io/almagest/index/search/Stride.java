package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

/** The blocks of a sweep's current stride that one query has yet to visit, with what a {@link SharedSweep} has found in them. */
final class Stride implements SharedSweep.Results {
    /** As bits of the frontier's group, like {@link #tested}. */
    long unvisited;

    /** Whether the query's own pre-filter is still to run on the untested blocks. */
    boolean needsPrefilter;

    private long tested;

    /** For each tested block: the objects that the bound has left, and those of them that must still be measured. */
    private long[] results = {};

    void reset(long blocks) {
        unvisited = blocks;
        tested = 0;
        needsPrefilter = true;
    }

    long untested() {
        return unvisited & ~tested;
    }

    boolean isTested(int block) {
        return (tested & 1L << block) != 0;
    }

    @Override
    public void drop(long blocks) {
        unvisited &= ~blocks;
    }

    @Override
    public void accept(int block, long survivors, long shortlisted) {
        results = results.length > 0 ? results : new long[2 * BLOCK];
        tested |= 1L << block;
        results[2 * (block % BLOCK)] = survivors;
        results[2 * (block % BLOCK) + 1] = shortlisted;
    }

    long survivors(int block) {
        return results[2 * (block % BLOCK)];
    }

    long shortlisted(int block) {
        return results[2 * (block % BLOCK) + 1];
    }
}
