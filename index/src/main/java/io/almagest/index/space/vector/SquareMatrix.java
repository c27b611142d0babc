package io.almagest.index.space.vector;

import io.almagest.index.space.DatumRules;
import io.almagest.index.space.InvalidInputException;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A user's matrix, checked and made symmetric. A single row stands for a diagonal. */
final class SquareMatrix {
    static final int MAX_ROWS = 1024;

    /** With entries in this range, or zero, no product with two floats overflows a double. */
    private static final double LARGEST = 1e100;

    private static final double SMALLEST_DIAGONAL = 1e-100;

    /** Exceeds the error that underflow can add to a distance: the root of a few billion subnormals. */
    static final double UNDERFLOW = 1e-150;

    private final double[][] rows;

    SquareMatrix(double[][] rows) {
        this.rows = rows;
        if (rows.length > MAX_ROWS) {
            throw new InvalidInputException("the matrix has " + rows.length + " rows; the limit is " + MAX_ROWS);
        }
        if (size() > DatumRules.MAX_DIMENSION) {
            throw new InvalidInputException(
                    "the matrix has " + size() + " columns; the limit is " + DatumRules.MAX_DIMENSION);
        }
        for (int i = 0; i < rows.length; i++) {
            checkRow(i);
        }
        checkDiagonal(diagonal());
    }

    private void checkRow(int i) {
        if (rows.length > 1 && rows[i].length != rows.length) {
            throw new InvalidInputException("the matrix has " + rows.length + " rows, but row " + i + " has "
                    + rows[i].length + " entries; it must be square, or a single row for a diagonal");
        }
        for (int j = 0; j < rows[i].length; j++) {
            if (!(Math.abs(rows[i][j]) <= LARGEST)) {
                throw new InvalidInputException("the matrix has " + rows[i][j] + " at row " + i + ", column " + j
                        + "; entries must be finite and within ±" + LARGEST);
            }
        }
    }

    private static void checkDiagonal(double[] diagonal) {
        for (int i = 0; i < diagonal.length; i++) {
            if (diagonal[i] < 0) {
                throw ScaledEigendecomposition.notSemiDefinite("diagonal entry " + i + " is " + diagonal[i]);
            }
            if (diagonal[i] != 0 && diagonal[i] < SMALLEST_DIAGONAL) {
                throw new InvalidInputException("the matrix's diagonal entry " + i + " is " + diagonal[i]
                        + "; it must be 0 or at least " + SMALLEST_DIAGONAL);
            }
        }
        if (Arrays.stream(diagonal).allMatch(entry -> entry == 0)) {
            throw new InvalidInputException("the matrix's diagonal is all zero, so it tells no two vectors apart");
        }
    }

    int size() {
        return rows[0].length;
    }

    double[] diagonal() {
        return rows.length == 1
                ? rows[0].clone()
                : IntStream.range(0, size()).mapToDouble(i -> rows[i][i]).toArray();
    }

    boolean isDiagonal() {
        return rows.length == 1
                || IntStream.range(0, size())
                        .allMatch(i -> IntStream.range(0, i).allMatch(j -> rows[i][j] + rows[j][i] == 0));
    }

    /** (A + Aᵀ)/2, which has the same quadratic form. */
    double[][] symmetrised() {
        double[][] symmetric = new double[size()][size()];
        for (int i = 0; i < size(); i++) {
            for (int j = 0; j < size(); j++) {
                symmetric[i][j] = (rows[i][j] + rows[j][i]) / 2;
            }
        }
        return symmetric;
    }

    /** |Sx| for a diagonal S. */
    static double scaledNorm(double[] scales, float[] vector) {
        double sum = 0;
        for (int i = 0; i < vector.length; i++) {
            double scaled = scales[i] * vector[i];
            sum += scaled * scaled;
        }
        return Math.sqrt(sum);
    }
}
