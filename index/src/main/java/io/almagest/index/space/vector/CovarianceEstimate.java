package io.almagest.index.space.vector;

import io.almagest.index.space.InvalidInputException;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The sample covariance of a stream of vectors, by Welford's update, which does not cancel when the mean is large.
 * A constant column gets exactly 0. For one thread.
 */
public final class CovarianceEstimate {
    private final double[] mean;
    private final double[] deviation;
    private final double[][] lowerTriangle;
    private long count;

    public CovarianceEstimate(int dimension) {
        if (dimension > SquareMatrix.MAX_ROWS) {
            throw new InvalidInputException("a covariance of " + dimension + " dimensions is over the limit of "
                    + SquareMatrix.MAX_ROWS + "; give the variances as a matrix of one row instead");
        }
        this.mean = new double[dimension];
        this.deviation = new double[dimension];
        this.lowerTriangle = new double[dimension][];
        Arrays.setAll(lowerTriangle, i -> new double[i + 1]);
    }

    public void add(float[] vector) {
        count++;
        for (int i = 0; i < mean.length; i++) {
            deviation[i] = vector[i] - mean[i];
            mean[i] += deviation[i] / count;
        }
        double share = (count - 1.0) / count;
        for (int i = 0; i < mean.length; i++) {
            double[] row = lowerTriangle[i];
            double weight = share * deviation[i];
            for (int j = 0; j < row.length; j++) {
                row[j] += weight * deviation[j];
            }
        }
    }

    /** The covariance, with n − 1 in the denominator. */
    public double[][] covariance() {
        if (IntStream.range(0, mean.length).allMatch(i -> lowerTriangle[i][i] == 0)) {
            throw new InvalidInputException("a covariance needs at least two different vectors");
        }
        double[][] covariance = new double[mean.length][mean.length];
        for (int i = 0; i < mean.length; i++) {
            for (int j = 0; j <= i; j++) {
                covariance[i][j] = lowerTriangle[i][j] / (double) (count - 1);
                covariance[j][i] = covariance[i][j];
            }
        }
        return covariance;
    }
}
