package io.almagest.index.search;

import static io.almagest.index.kernel.BlockKernels.BLOCK;
import static java.util.Objects.requireNonNull;

import io.almagest.index.bound.BlockFilter;
import io.almagest.index.pivot.PivotTable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The blocks that a search has yet to visit. At first it gives them least bound first, opening a group when its turn
 * comes, so that the radius shrinks quickly. Once that has settled, order saves little, and it gives the rest as they
 * lie in memory, which is several times quicker to read.
 */
final class Frontier {
    static final int END = Integer.MAX_VALUE;

    /** Marks a group, by its first block, among the blocks in the heap. */
    private static final int GROUP = Integer.MIN_VALUE;

    private final Target[] targets;
    private final KeyHeap heap = new KeyHeap();

    /** After {@link #linearise}: each block's number above the top half of its bound, ascending. */
    private long @Nullable [] line;

    private int size;
    private int position;

    Frontier(Target[] targets) {
        this.targets = targets;
    }

    void addGroups(Target target, BlockFilter filter, double reach) {
        int groups = PivotTable.blocksOf(target.segment.blockCount());
        for (int first = 0; first < groups; first += BLOCK) {
            for (long rest = filter.boundGroups(first / BLOCK, reach) & Target.existing(first, groups);
                    rest != 0;
                    rest &= rest - 1) {
                int i = Long.numberOfTrailingZeros(rest);
                int number = GROUP | (target.firstBlock + (first + i) * BLOCK);
                double bound = filter.bound(i);
                if (bound > 0) {
                    heap.addBounded(number, bound);
                } else {
                    heap.addUnbounded(number, 0);
                }
            }
        }
    }

    /** The next block that may be within reach, or {@link #END}. */
    int take(double reach) {
        if (line != null) {
            return takeFrom(line, reach);
        }
        while (heap.hasWithin(reach)) {
            int number = heap.take();
            if (number >= 0) {
                return number;
            }
            open(number & ~GROUP, reach);
        }
        return END;
    }

    private int takeFrom(long[] blocks, double reach) {
        while (position < size && Double.longBitsToDouble(blocks[position] << 32) > reach) {
            position++;
        }
        return position < size ? (int) (blocks[position++] >>> 32) : END;
    }

    /** Ends the best-first order, and returns how many blocks may be within reach. */
    int linearise(double reach) {
        long[] entries = new long[heap.size()];
        int count = 0;
        int most = 0;
        for (int i = 0; i < entries.length; i++) {
            if (heap.boundAt(i) <= reach) {
                int number = heap.numberAt(i);
                entries[count++] = entry(number & ~GROUP, heap.boundAt(i)) | (number < 0 ? 1L << 31 : 0);
                most += number < 0 ? BLOCK : 1;
            }
        }
        Arrays.sort(entries, 0, count);
        long[] blocks = new long[most];
        line = blocks;
        for (int i = 0; i < count; i++) {
            if ((int) entries[i] < 0) {
                open((int) (entries[i] >>> 32), reach);
            } else {
                blocks[size++] = entries[i];
            }
        }
        return size;
    }

    private static long entry(int block, double bound) {
        return (long) block << 32 | Double.doubleToRawLongBits(bound) >>> 32;
    }

    private void open(int firstBlock, double reach) {
        Target target = Target.holding(firstBlock, targets);
        BlockFilter filter = requireNonNull(target.filter);
        int first = firstBlock - target.firstBlock;
        for (long rest = filter.boundBlocks(first / BLOCK, reach) & Target.existing(first, target.segment.blockCount());
                rest != 0;
                rest &= rest - 1) {
            int i = Long.numberOfTrailingZeros(rest);
            double bound = filter.bound(i);
            if (line != null) {
                line[size++] = entry(firstBlock + i, bound);
            } else if (bound > 0) {
                heap.addBounded(firstBlock + i, bound);
            } else {
                heap.addUnbounded(firstBlock + i, filter.remoteness(first + i));
            }
        }
    }
}
