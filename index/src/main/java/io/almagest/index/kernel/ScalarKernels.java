package io.almagest.index.kernel;

/** The kernels in plain Java. */
final class ScalarKernels implements Kernels {
    @Override
    public float squaredDistance(float[] query, float[] rows, int offset, float limit) {
        float sum = 0;
        for (int i = 0; i < query.length && sum <= limit; i++) {
            float difference = query[i] - rows[offset + i];
            sum += difference * difference;
        }
        return sum;
    }

    @Override
    public float quantizedSquaredDistance(float[] query, KernelInput rows, int offset, float step, float limit) {
        int ints = query.length / 4;
        float sum = 0;
        for (int i = 0; i < ints && sum <= limit; i++) {
            for (int quarter = 0; quarter < 4; quarter++) {
                float difference = query[quarter * ints + i]
                        - step * (float) (rows.slice.getInt(offset + i) << (24 - 8 * quarter));
                sum += difference * difference;
            }
        }
        return sum;
    }

    @Override
    public double squaredDistance(double[] a, double[] b) {
        double sum = 0;
        for (int i = 0; i < a.length; i++) {
            double difference = a[i] - b[i];
            sum += difference * difference;
        }
        return sum;
    }

    @Override
    public float manhattan(float[] a, float[] b) {
        float sum = 0;
        for (int i = 0; i < a.length; i++) {
            sum += Math.abs(a[i] - b[i]);
        }
        return sum;
    }

    @Override
    public float chebyshev(float[] a, float[] b) {
        float largest = 0;
        for (int i = 0; i < a.length; i++) {
            largest = Math.max(largest, Math.abs(a[i] - b[i]));
        }
        return largest;
    }

    @Override
    public double negentropyOfMean(double[] a, double[] b) {
        double sum = 0;
        for (int i = 0; i < a.length; i++) {
            sum += xLogX((a[i] + b[i]) / 2);
        }
        return sum;
    }

    static double xLogX(double x) {
        return x == 0 ? 0 : x * Math.log(x);
    }

    @Override
    public double similaritySum(Similarity f, double alpha, Centroids a, float[] b, int length) {
        double sum = 0;
        for (int i = 0; i < a.count; i++) {
            double row = 0;
            for (int j = 0; j < length && a.columns[i] != 0; j += a.dimension + 1) {
                double square = 0;
                for (int k = 1; k <= a.dimension; k++) {
                    double difference = a.columns[k * a.count + i] - b[j + k];
                    square += difference * difference;
                }
                row += b[j] * f.of(square, alpha);
            }
            sum += a.columns[i] * row;
        }
        return sum;
    }

    @Override
    public double dot(double[] a, double[] b) {
        double sum = 0;
        for (int i = 0; i < a.length; i++) {
            sum += a[i] * b[i];
        }
        return sum;
    }
}
