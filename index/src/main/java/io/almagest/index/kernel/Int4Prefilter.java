package io.almagest.index.kernel;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.memory.Int32Slice;
import java.util.Arrays;

/**
 * A pre-filter for the simplex bound in many dimensions, where a lone query waits for memory: every apex of a segment at 4 bits
 * a coordinate, read sequentially. Each coordinate has its own centre and step, and each point x its own error e, the
 * distance to its quantized form x̂. It is beyond the radius r if |q − x̂| exceeds r + e.
 *
 * <p>The inner product q·x̂ is summed in 16-bit lanes, with the query scaled so that it cannot overflow them.
 *
 * <p>The section starts with the greatest length of any point's codes, the centres and the steps. Then comes a <em>run</em> of the
 * first 32 points of each block, and after those a run of the other 32: two streams, since hardware prefetchers follow a load
 * only if it advances a cache line at a time. A run has a row for every four coordinates, each point's (|x̂|² − e²)/2, and each
 * point's e. Int i of a row holds the four codes of point i in its low half, and those of point 16 + i in its high half. A code
 * is −8 to 7; all but the top one are stored plus 8.
 */
public final class Int4Prefilter {
    /** How many points are stored together, and the length of one of their rows. */
    static final int POINTS = BLOCK / 2;

    static final int ROW = POINTS / 2;

    /** The step that suits a normal distribution best, as a share of the distance between its quartiles. */
    private static final double STEP_PER_QUARTILES = 0.335 / 1.349;

    /** How many points suffice to choose the steps. */
    public static final int SAMPLE = 1024;

    /** Covers the few float roundings of each term of the test. */
    private static final double MARGIN = 0x1p-20;

    /** Below this, floats cannot overflow; and underflow loses less than its inverse. */
    private static final double LARGE = 0x1p60;

    /** A query, quantized for one segment. For one thread. */
    public static final class Query {
        /** The kernel's multiplier for each coordinate, in both halves of an int. */
        final int[] multipliers;

        /** What the kernel adds to its sums, to undo the 8 in the stored codes. */
        final short bias;

        /** What 1 in those sums stands for. */
        final float scale;

        /** How far a block's second run is from its first. */
        final int gap;

        final int[] sums = new int[2 * ROW];

        private final KernelInput table;
        private final int dimension;
        private final double halfSquare;
        private final double productError;

        public Query(float[] point, KernelInput table) {
            this.table = table;
            this.dimension = point.length;
            this.gap = (table.slice.count() - start(dimension, 0)) / 2;
            double codeLength = table.slice.getFloat(0);
            double[] weights = new double[4 * rows(dimension)];
            double square = 0;
            for (int c = 0; c < dimension; c++) {
                double centred = (double) point[c] - table.slice.getFloat(1 + c);
                weights[c] = centred * table.slice.getFloat(1 + dimension + c);
                square += centred * centred;
            }
            // By Cauchy and Schwarz, a sum is at most the length of the rounded weights times that of the codes.
            double room = Short.MAX_VALUE / codeLength - Math.sqrt(dimension);
            this.scale = (float) Math.max(1 / LARGE, Math.sqrt(Kernels.INSTANCE.dot(weights, weights)) / room);
            this.multipliers = new int[weights.length];
            int total = 0;
            for (int c = 0, previous = 0; c < weights.length; c++) {
                int rounded = (int) Math.rint(weights[c] / scale);
                weights[c] -= (double) rounded * scale;
                // The kernel shifts a code down without masking those above it, which the next multiplier makes up for.
                multipliers[c] = ((rounded - (c % 4 == 0 ? 0 : 16 * previous)) & 0xFFFF) * 0x1_0001;
                total += c % 4 == 3 ? 0 : rounded;
                previous = rounded;
            }
            this.bias = (short) (-8 * total);
            this.halfSquare = square / 2;
            this.productError = Math.sqrt(Kernels.INSTANCE.dot(weights, weights)) * codeLength;
        }

        /** Returns a bit for each point of a block that may be within the radius. */
        public long within(int block, double radius) {
            if (!(radius < LARGE)) {
                return -1;
            }
            // |q − x̂|² ≤ (r + e)² is q·x̂ + r·e − (|x̂|² − e²)/2 ≥ (|q|² − r²)/2.
            double least = halfSquare * (1 - MARGIN)
                    - (radius * radius / 2 + productError) * (1 + MARGIN)
                    - 1 / (LARGE * LARGE);
            return PrefilterKernels.INSTANCE.withinByInt4(
                    this, table, start(dimension, block), (float) radius, (float) least);
        }
    }

    private Int4Prefilter() {}

    private static int rows(int dimension) {
        return (dimension + 3) / 4;
    }

    /** The ints that hold {@link #POINTS} points. */
    private static int runLength(int dimension) {
        return rows(dimension) * ROW + 2 * POINTS;
    }

    /** Where a block's first run starts. */
    private static int start(int dimension, int block) {
        return QuantizedBlock.padded(1 + 2 * dimension) + block * runLength(dimension);
    }

    public static int sizeInInts(int dimension, int blocks) {
        return start(dimension, 2 * blocks);
    }

    /** Quantizes points whose coordinates are at most 1, a block at a time. Threads may write different blocks at once. */
    public static final class Writer {
        private final int dimension;
        private final int blocks;
        private final Int32Slice section;
        private final float[] centres;
        private final float[] steps;
        private final double[] inverseSteps;

        /** @param sample some points that are no outliers, which decide the steps */
        public Writer(float[][] sample, int blocks, Int32Slice section) {
            this.dimension = sample[0].length;
            this.blocks = blocks;
            this.section = section;
            this.centres = new float[dimension];
            this.steps = new float[dimension];
            this.inverseSteps = new double[dimension];
            float[] values = new float[sample.length];
            for (int c = 0; c < dimension; c++) {
                for (int i = 0; i < values.length; i++) {
                    values[i] = sample[i][c];
                }
                Arrays.sort(values);
                // The wider quantiles serve a coordinate that has long tails, or is mostly constant.
                double quartiles = values[values.length * 3 / 4] - values[values.length / 4];
                double bulk = values[values.length * 99 / 100] - values[values.length / 100];
                steps[c] = (float) Math.max(1 / LARGE, Math.max(STEP_PER_QUARTILES * quartiles, bulk / 14));
                inverseSteps[c] = 1.0 / steps[c];
                centres[c] = (values[values.length * 99 / 100] + values[values.length / 100] + steps[c]) / 2;
            }
            section.write(1, centres);
            section.write(1 + dimension, steps);
        }

        /** Writes a block's 64 points. Each may be its {@code errors} entry from its true position. */
        public void write(int block, float[][] points, double[] errors) {
            int longest = 1;
            for (int half = 0; half < 2; half++) {
                int[] run = new int[runLength(dimension)];
                for (int i = 0; i < POINTS; i++) {
                    longest = Math.max(longest, pack(points[half * POINTS + i], errors[half * POINTS + i], run, i));
                }
                section.write(start(dimension, block + half * blocks), run);
            }
            synchronized (this) {
                section.putFloat(0, Math.max(section.getFloat(0), Math.nextUp((float) Math.sqrt(longest))));
            }
        }

        /** Puts a point in place i of a run, and returns the squared length of its codes. */
        private int pack(float[] point, double error, int[] run, int i) {
            int codeSquare = 0;
            double square = 0;
            double moved = 0;
            int lane = i % ROW;
            int half = 16 * (i / ROW);
            for (int c = 0; c < point.length; c++) {
                double centred = (double) point[c] - centres[c];
                double rounded = Math.rint(Math.max(-8, Math.min(7, centred * inverseSteps[c])));
                double quantized = rounded * steps[c];
                int code = (int) rounded;
                run[(c >> 2) * ROW + lane] |= (((c & 3) == 3 ? code : code + 8) & 15) << (4 * (c & 3) + half);
                codeSquare += code * code;
                square += quantized * quantized;
                moved += (centred - quantized) * (centred - quantized);
            }
            double wholeError = (Math.sqrt(moved) + error) * (1 + MARGIN);
            boolean placed = wholeError < LARGE;
            run[run.length - 2 * POINTS + i] = Float.floatToRawIntBits(
                    placed
                            ? (float) ((square * (1 - MARGIN) - wholeError * wholeError * (1 + MARGIN)) / 2)
                            : Float.NEGATIVE_INFINITY);
            run[run.length - POINTS + i] = Float.floatToRawIntBits(placed ? Math.nextUp((float) wholeError) : 0);
            return codeSquare;
        }
    }
}
