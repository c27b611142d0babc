package io.almagest.index.kernel;

import java.util.Arrays;

/**
 * A pre-filter for the simplex bound: a block's 64 points quantized to an integer lattice, and compared in 16-bit
 * lanes. It is several times faster than the block's {@link QuantizedBlock}s, and less selective. A point is the
 * block's centre plus a one-byte offset for each coordinate. The lattice's step is one of a fixed series, numbered by
 * <em>level</em>, so a query is quantized only once for each level.
 *
 * <p>The kernel computes half of |q − x|² as |q|²/2 + |x|²/2 − q·x, modulo 2¹⁶. Nothing in that rounds, and a number
 * that has wrapped is only smaller, so overflow can keep a block but never drop one.
 *
 * <p>The array holds the level, the slack (how far any point may be from its lattice point), and then 16-bit lanes:
 * each point's |x|²/2, the centre, and a column for each coordinate. Lane i of a column has the offset of point 32 + i
 * in its high byte, and that of point i, plus 128, in its low byte.
 */
public final class Int16Prefilter {
    public static final int LEVELS = 96;

    static final int PAIRS = BlockKernels.BLOCK / 2;
    static final int INTS_PER_COLUMN = PAIRS / 2;
    static final int HALF_SQUARES = 2;
    static final int CENTRE = HALF_SQUARES + 2 * INTS_PER_COLUMN;

    /** The greatest offset in steps, chosen so that it still fits a byte once the point and the centre are rounded. */
    private static final int MAX_OFFSET = 125;

    /** The target distance in steps from the centre to a typical point, for each coordinate. */
    private static final int STEPS_PER_COORDINATE = 24;

    /** Caps that distance over all coordinates, since half squares wrap at 362 steps. */
    private static final int MAX_STEPS = 200;

    /** A query, quantized to the lattice of one level. For one thread. */
    public static final class Query {
        final short[] coordinates;
        final int dimension;
        final int halfSquare;
        final int sum;
        private final double inverseStep;
        private final double quantizationError;
        private final short[] halfSquares = new short[BlockKernels.BLOCK];

        public Query(float[] point, int level) {
            double step = step(level);
            long square = 0;
            int total = 0;
            double error = 0;
            this.dimension = point.length;
            this.coordinates = new short[2 * centreInts(dimension)];
            this.inverseStep = 1 / step;
            for (int c = 0; c < dimension; c++) {
                long rounded = (long) Math.rint(point[c] * inverseStep);
                coordinates[c] = (short) rounded;
                total += coordinates[c];
                square += rounded * rounded;
                error += squaredError(point[c], step, rounded);
            }
            // |q|²/2 and |x|²/2 both round down, so without the 1 a distance of 0 could wrap to the maximum.
            this.halfSquare = (int) (square >>> 1) + 1;
            this.sum = total;
            this.quantizationError = Math.sqrt(error);
        }

        /** Returns a bit for each point that may be within the radius. The block at {@code start} must be of this query's level. */
        public long within(KernelInput table, int start, double radius) {
            double steps = (radius + quantizationError + table.slice.getFloat(start + 1)) * inverseStep;
            double maxHalfSquare = steps * steps / 2 + 2;
            int limit = (maxHalfSquare < 0xFFFF ? (int) maxHalfSquare : 0xFFFF) + Short.MIN_VALUE;
            long within = 0;
            if (PrefilterKernels.INSTANCE.halfSquaredDistances(this, table, start, limit, halfSquares)) {
                for (int i = 0; i < halfSquares.length; i++) {
                    within |= (long) ((halfSquares[i] - limit - 1) >>> 31) << i;
                }
            }
            return within;
        }
    }

    private Int16Prefilter() {}

    public static int sizeInInts(int dimension) {
        return columns(dimension) + dimension * INTS_PER_COLUMN;
    }

    public static int level(KernelInput table, int start) {
        return table.slice.getInt(start);
    }

    /**
     * Quantizes 64 points whose coordinates are at most 1, and each of which may be {@code error} from its true
     * position.
     */
    public static int[] pack(float[][] points, double error) {
        int dimension = points[0].length;
        double[] centre = new double[dimension];
        int level = chooseLevel(points, centre);
        double step = step(level);
        int[] block = new int[sizeInInts(dimension)];
        long[] squares = new long[points.length];
        double[] squaredErrors = new double[points.length];
        int[] offsets = new int[points.length];
        for (int c = 0; c < dimension; c++) {
            long middle = (long) Math.rint(centre[c] / step);
            putLane(block, CENTRE, c, middle);
            for (int i = 0; i < points.length; i++) {
                long rounded = (long) Math.rint(points[i][c] / step);
                offsets[i] = (int) (rounded - middle);
                squares[i] += rounded * rounded;
                squaredErrors[i] += squaredError(points[i][c], step, rounded);
            }
            for (int i = 0; i < PAIRS; i++) {
                putLane(block, columns(dimension), c * PAIRS + i, 256L * offsets[PAIRS + i] + offsets[i] + 128);
            }
        }
        for (int i = 0; i < points.length; i++) {
            putLane(block, HALF_SQUARES, i, squares[i] >>> 1);
        }
        block[0] = level;
        block[1] = Float.floatToRawIntBits(Math.nextUp(
                (float) (Math.sqrt(Arrays.stream(squaredErrors).max().orElseThrow()) + error)));
        return block;
    }

    /**
     * Fills in the points' centre, and returns a level at which their offsets fit bytes. More coordinates add more
     * quantization error and so need a finer step, while too fine a step makes the squares of nearby blocks wrap.
     */
    private static int chooseLevel(float[][] points, double[] centre) {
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
        double minStep = Math.max(
                widest / MAX_OFFSET,
                Math.sqrt(squares / points.length)
                        / Math.min(MAX_STEPS, STEPS_PER_COORDINATE * Math.sqrt(centre.length)));
        int level = 0;
        while (level + 1 < LEVELS && step(level + 1) >= minStep) {
            level++;
        }
        return level;
    }

    /** The lattice's step: 1/32 at level 0, and halving every four levels. Its multiples are exact in a double. */
    private static double step(int level) {
        return Math.scalb(8.0 - level % 4, -8 - level / 4);
    }

    /** The squared quantization error of one coordinate. The second term covers a product too large to be exact. */
    private static double squaredError(float value, double step, long rounded) {
        double loss = Math.abs(value - step * (double) rounded) + 0x1p-50 * Math.abs(value);
        return loss * loss;
    }

    private static int centreInts(int dimension) {
        return (dimension + PAIRS - 1) / PAIRS * INTS_PER_COLUMN;
    }

    static int columns(int dimension) {
        return CENTRE + centreInts(dimension);
    }

    private static void putLane(int[] block, int start, int lane, long value) {
        block[start + lane / 2] |= ((int) value & 0xFFFF) << (lane % 2 * 16);
    }

    static short lane(KernelInput table, int start, int lane) {
        return (short) (table.slice.getInt(start + lane / 2) >> (lane % 2 * 16));
    }
}
