package io.almagest.index;

import io.almagest.index.space.Datum;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Kinds of vector data, each hard on rounding in its own way. No vector is all zeros. */
enum Shape {
    UNIFORM,
    /** Small integers, so that distances tie. */
    GRID,
    /** The triangle inequality is an equality. */
    LINE,
    /** Ptolemy's inequality is an equality. */
    CIRCLE,
    /** Clusters a few floats wide. */
    NEAR_DUPLICATES,
    /** A small cloud far from the origin. */
    OFFSET,
    /** Squares overflow a float. */
    HUGE,
    /** Differences overflow a float. */
    EXTREME,
    /** Squares underflow a float. */
    TINY,
    SUBNORMAL,
    /** Every scale at once. */
    MIXED_SCALES;

    Datum next(int dimension, Random random) {
        double along = random.nextInt(4000) + 1;
        double scale = Math.pow(10, random.nextInt(76) - 38);
        int cluster = random.nextInt(6);
        double[] vector = new double[dimension];
        Arrays.setAll(vector, i -> switch (this) {
            case UNIFORM -> random.nextDouble() - 0.5;
            case GRID -> i == 0 ? 1 + random.nextInt(3) : random.nextInt(3) - 1;
            case LINE -> along * (i % 3 + 1) + (i % 2);
            case CIRCLE -> i > 1 ? 1 : 100 * Math.cos(along + i * Math.PI / 2);
            case NEAR_DUPLICATES -> Math.sin(1 + cluster * (i + 1.0)) + 2e-7 * random.nextGaussian();
            case OFFSET -> 1e6 + 4 * random.nextDouble();
            case HUGE -> 1e25 * random.nextGaussian();
            case EXTREME -> Float.MAX_VALUE * (2 * random.nextDouble() - 1);
            case TINY -> 1e-25 * random.nextGaussian();
            case SUBNORMAL -> (double) Float.MIN_VALUE * (1 + random.nextInt(200));
            case MIXED_SCALES -> scale * (0.1 + random.nextDouble());
        });
        return Fixture.vector(vector);
    }

    List<Datum> sample(int count, int dimension, Random random) {
        return Stream.generate(() -> next(dimension, random)).limit(count).toList();
    }
}
