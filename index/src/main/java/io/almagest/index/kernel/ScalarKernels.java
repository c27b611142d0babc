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
    public float squaredDistance(float[] query, int[] rows, int offset, float step, float limit) {
        int words = query.length / 4;
        float sum = 0;
        for (int i = 0; i < words && sum <= limit; i++) {
            for (int quarter = 0; quarter < 4; quarter++) {
                float difference = query[quarter * words + i] - step * (float) (rows[offset + i] << (24 - 8 * quarter));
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
    public double dot(double[] a, double[] b) {
        double sum = 0;
        for (int i = 0; i < a.length; i++) {
            sum += a[i] * b[i];
        }
        return sum;
    }

    @Override
    public void raiseBounds(
            LinearTests tests, int from, int to, float[] plusTable, float[] minusTable, float[] bounds) {
        for (int test = from; test < to; test++) {
            int x = tests.plusOffset[test];
            int y = tests.minusOffset[test];
            float a = tests.plusWeight[test];
            float b = tests.minusWeight[test];
            float c = tests.constant[test];
            for (int i = 0; i < BLOCK; i++) {
                bounds[i] = Math.max(bounds[i], a * plusTable[x + i] - b * minusTable[y + i] - c);
            }
        }
    }

    @Override
    public int countAtMost(float[] bounds, float limit) {
        int count = 0;
        for (int i = 0; i < BLOCK; i++) {
            count += bounds[i] <= limit ? 1 : 0;
        }
        return count;
    }
}
