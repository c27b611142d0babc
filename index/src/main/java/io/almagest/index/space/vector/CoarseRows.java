package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Rounding;

/**
 * Rows at a byte a component, each with the distance by which that rounding moved it. A search waits on memory, and
 * most survivors of a bound can be ruled out from these with a quarter of the reading. Immutable.
 */
final class CoarseRows {
    /** Shorter rows gain less than their padding costs. */
    static final int LEAST_WIDTH = 48;

    private static final double TOP_BYTE = 0x1p24;
    private static final int PAGE = 64;
    private static final int INTS_PER_LINE = 16;

    private final float[] origin;
    private final int stride;
    private final int[][] pages;
    private final float[] stepsAndErrors;

    CoarseRows(FloatRows rows) {
        this.origin = rows.mean();
        this.stride = (rows.width() + 4 * INTS_PER_LINE - 1) / (4 * INTS_PER_LINE) * INTS_PER_LINE;
        this.pages = new int[(rows.size() + PAGE - 1) / PAGE][PAGE * stride];
        this.stepsAndErrors = new float[2 * rows.size()];
        float[] scratch = new float[rows.width()];
        for (int row = 0; row < rows.size(); row++) {
            encode(row, rows.copy(row, scratch));
        }
    }

    private void encode(int row, float[] vector) {
        double largest = 0;
        for (int i = 0; i < vector.length; i++) {
            double size = Math.abs((double) vector[i] - origin[i]);
            largest = size > largest ? size : largest;
        }
        // A code short of a byte's range, to leave room for the bytes below it.
        float step = Math.max(Float.MIN_NORMAL, (float) (largest / 126 / TOP_BYTE));
        double codesPerUnit = 1 / (step * TOP_BYTE);
        int[] words = pages[row / PAGE];
        int offset = row % PAGE * stride;
        double squaredError = 0;
        for (int quarter = 0; quarter < 4; quarter++) {
            int shift = 24 - 8 * quarter;
            for (int word = 0, i = quarter * stride; word < stride; word++, i++) {
                double centred = i < vector.length ? (double) vector[i] - origin[i] : 0;
                double below = (words[offset + word] << shift) / TOP_BYTE;
                int code = (int) Math.rint(centred * codesPerUnit - below);
                words[offset + word] |= (code & 0xFF) << (8 * quarter);
                double error = centred - (double) step * (float) (words[offset + word] << shift);
                squaredError += error * error;
            }
        }
        // The kernel may round each decoded component once more.
        double decodingError = 2 * Rounding.FLOAT_UNIT * (step * TOP_BYTE * 128) * Math.sqrt(4.0 * stride);
        stepsAndErrors[2 * row] = step;
        stepsAndErrors[2 * row + 1] = Rounding.floatAbove(Math.sqrt(squaredError) + decodingError);
    }

    /** Measures from one query. For one thread. */
    final class Filter {
        private final float[] centredQuery = new float[4 * stride];
        private final double centringError;

        Filter(float[] query) {
            double squares = 0;
            for (int i = 0; i < query.length; i++) {
                centredQuery[i] = query[i] - origin[i];
                squares += (double) centredQuery[i] * centredQuery[i];
            }
            this.centringError = 2 * Rounding.FLOAT_UNIT * Math.sqrt(squares);
        }

        /** By the triangle inequality through the rounded row. Any overflow makes the limit infinite. */
        boolean isSurelyBeyond(int row, double reach) {
            float limit =
                    FloatRows.greatestSquare(reach + centringError + stepsAndErrors[2 * row + 1], centredQuery.length);
            return Kernels.BEST.squaredDistance(
                            centredQuery, pages[row / PAGE], row % PAGE * stride, stepsAndErrors[2 * row], limit)
                    > limit;
        }

        /** Reads a word of each cache line of a row. */
        int touch(int row) {
            int[] page = pages[row / PAGE];
            int words = Float.floatToRawIntBits(stepsAndErrors[2 * row]);
            for (int i = 0; i < stride; i += INTS_PER_LINE) {
                words |= page[row % PAGE * stride + i];
            }
            return words;
        }
    }
}
