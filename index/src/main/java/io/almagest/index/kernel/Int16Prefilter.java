package io.almagest.index.kernel;

import java.util.Arrays;

/**
 * A block's 64 points on an integer lattice, for a first test in 16-bit lanes: several times as quick as the {@link
 * Layer}s, and coarser. A point is the block's centre plus a byte for each coordinate.
 *
 * <p>The kernel computes half of |q − x|² as |q|²/2 + |x|²/2 − q·x, modulo 2¹⁶. Nothing in that rounds, and a number
 * that has wrapped is only smaller, so overflow can keep a block but never drop one.
 *
 * <p>The array holds the lattice's level, a slack, and then 16-bit lanes: each point's half square, the centre, and a
 * column for each coordinate, whose lane i has the offset of point 32 + i above that of point i, plus 128.
 */
public final class Int16Prefilter {
    public static final int LEVELS = 96;

    static final int PAIRS = BlockKernels.BLOCK / 2;
    static final int COLUMN_WORDS = PAIRS / 2;
    static final int HALF_SQUARES = 2;
    static final int CENTRE = HALF_SQUARES + 2 * COLUMN_WORDS;

    /** With the rounding of a point and of the centre, an offset stays a byte. */
    private static final int WIDEST = 125;

    /** The steps from the centre to a typical point, for each coordinate and in all. Squares wrap at 362. */
    private static final int STEPS_PER_COORDINATE = 24;

    private static final int MOST_STEPS = 200;

    /** A point on the lattice of one level. For one thread. */
    public static final class Query {
        final short[] coordinates;
        final int dimension;
        final int halfSquare;
        final int sum;
        private final double inverseStep;
        private final double moved;
        private final short[] halves = new short[BlockKernels.BLOCK];

        public Query(float[] point, int level) {
            double step = step(level);
            long square = 0;
            int total = 0;
            double error = 0;
            this.dimension = point.length;
            this.coordinates = new short[2 * centreWords(dimension)];
            this.inverseStep = 1 / step;
            for (int c = 0; c < dimension; c++) {
                long rounded = (long) Math.rint(point[c] * inverseStep);
                coordinates[c] = (short) rounded;
                total += coordinates[c];
                square += rounded * rounded;
                error += squaredLoss(point[c], step, rounded);
            }
            // Two halves were rounded down, and without the 1 a distance of 0 could wrap to the greatest.
            this.halfSquare = (int) (square >>> 1) + 1;
            this.sum = total;
            this.moved = Math.sqrt(error);
        }

        /** A bit for each point of a block of this level that may be within reach. */
        public long within(int[] block, double radius) {
            double steps = (radius + moved + Float.intBitsToFloat(block[1])) * inverseStep;
            double most = steps * steps / 2 + 2;
            int limit = (most < 0xFFFF ? (int) most : 0xFFFF) + Short.MIN_VALUE;
            long within = 0;
            if (BlockKernels.BEST.halfSquaredDistances(this, block, limit, halves)) {
                for (int i = 0; i < halves.length; i++) {
                    within |= (long) ((halves[i] - limit - 1) >>> 31) << i;
                }
            }
            return within;
        }
    }

    private Int16Prefilter() {}

    public static int words(int dimension) {
        return columns(dimension) + dimension * COLUMN_WORDS;
    }

    public static int level(int[] block) {
        return block[0];
    }

    /** Packs 64 points whose coordinates are at most 1, and each of which may be {@code error} from its true place. */
    public static int[] pack(float[][] points, double error) {
        int dimension = points[0].length;
        double[] centre = new double[dimension];
        int level = levelAround(points, centre);
        double step = step(level);
        int[] block = new int[words(dimension)];
        long[] squares = new long[points.length];
        double[] moved = new double[points.length];
        int[] offsets = new int[points.length];
        for (int c = 0; c < dimension; c++) {
            long middle = (long) Math.rint(centre[c] / step);
            putLane(block, CENTRE, c, middle);
            for (int i = 0; i < points.length; i++) {
                long rounded = (long) Math.rint(points[i][c] / step);
                offsets[i] = (int) (rounded - middle);
                squares[i] += rounded * rounded;
                moved[i] += squaredLoss(points[i][c], step, rounded);
            }
            for (int i = 0; i < PAIRS; i++) {
                putLane(block, columns(dimension), c * PAIRS + i, 256L * offsets[PAIRS + i] + offsets[i] + 128);
            }
        }
        for (int i = 0; i < points.length; i++) {
            putLane(block, HALF_SQUARES, i, squares[i] >>> 1);
        }
        block[0] = level;
        block[1] = Float.floatToRawIntBits(
                Math.nextUp((float) (Math.sqrt(Arrays.stream(moved).max().orElseThrow()) + error)));
        return block;
    }

    /**
     * Finds the points' centre, and a step at which their offsets are bytes. More coordinates lose more by rounding
     * and need a finer one, while too fine a step has the squares of nearby blocks wrap.
     */
    private static int levelAround(float[][] points, double[] centre) {
        double widest = 0;
        double squares = 0;
        for (int c = 0; c < centre.length; c++) {
            for (float[] point : points) {
                centre[c] += (double) point[c] / points.length;
            }
            for (float[] point : points) {
                double offset = Math.abs(point[c] - centre[c]);
                widest = offset > widest ? offset : widest;
                squares += offset * offset;
            }
        }
        double least = Math.max(
                widest / WIDEST,
                Math.sqrt(squares / points.length)
                        / Math.min(MOST_STEPS, STEPS_PER_COORDINATE * Math.sqrt(centre.length)));
        int level = 0;
        while (level + 1 < LEVELS && step(level + 1) >= least) {
            level++;
        }
        return level;
    }

    /** From 1/32 down, four to an octave. Its multiples are exact. */
    private static double step(int level) {
        return Math.scalb(8.0 - level % 4, -8 - level / 4);
    }

    /** The second term covers a product too large to be exact. */
    private static double squaredLoss(float value, double step, long rounded) {
        double loss = Math.abs(value - step * (double) rounded) + 0x1p-50 * Math.abs(value);
        return loss * loss;
    }

    private static int centreWords(int dimension) {
        return (dimension + PAIRS - 1) / PAIRS * COLUMN_WORDS;
    }

    static int columns(int dimension) {
        return CENTRE + centreWords(dimension);
    }

    private static void putLane(int[] block, int start, int lane, long value) {
        block[start + lane / 2] |= ((int) value & 0xFFFF) << (lane % 2 * 16);
    }

    static short lane(int[] block, int start, int lane) {
        return (short) (block[start + lane / 2] >> (lane % 2 * 16));
    }
}
