package io.almagest.index.kernel;

import java.util.Random;
import java.util.stream.IntStream;

/** Points for the tests of both pre-filters. */
final class PrefilterPoints {
    private PrefilterPoints() {}

    static float[] near(float[] centre, double spread, Random random) {
        float[] point = new float[centre.length];
        for (int c = 0; c < point.length; c++) {
            point[c] = (float) (centre[c] + spread * (random.nextDouble() - 0.5));
        }
        return point;
    }

    static double distance(float[] a, float[] b) {
        return Math.sqrt(IntStream.range(0, a.length)
                .mapToDouble(c -> Math.pow((double) a[c] - b[c], 2))
                .sum());
    }
}
