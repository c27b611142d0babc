package io.almagest.bench.data;

import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Random vectors and sets, as the paper describes them. */
public final class Synthetic {
    public static final Space EUCLIDEAN = Spaces.BUILT_IN.create(SpaceSettings.of("euclidean"));

    private static final int CLUSTERS = 10;
    private static final double CLUSTER_VARIANCE = 0.1;

    private Synthetic() {}

    public static Dataset uniform(int objects, int queries, int dimension, long seed) {
        Random random = new Random(seed);
        return dataset(objects, queries, () -> vector(dimension, i -> random.nextDouble()));
    }

    public static Dataset gaussian(int objects, int queries, int dimension, long seed) {
        Random random = new Random(seed);
        return dataset(objects, queries, () -> vector(dimension, i -> random.nextGaussian()));
    }

    /** Vectors drawn in equal shares from ten Gaussian clusters, whose centres are uniform in the unit cube. */
    public static Dataset clustered(int objects, int queries, int dimension, long seed) {
        Random random = new Random(seed);
        double[][] centres = Stream.generate(() -> random.doubles(dimension).toArray())
                .limit(CLUSTERS)
                .toArray(double[][]::new);
        AtomicInteger drawn = new AtomicInteger();
        return dataset(objects, queries, () -> {
            double[] centre = centres[drawn.getAndIncrement() % CLUSTERS];
            return vector(dimension, i -> centre[i] + Math.sqrt(CLUSTER_VARIANCE) * random.nextGaussian());
        });
    }

    /** Random sets, in which each member is present or not with equal probability. */
    public static List<Datum> sets(int count, int members, long seed) {
        Random random = new Random(seed);
        return Stream.<Datum>generate(() -> new Datum.Members(IntStream.range(0, members)
                        .filter(member -> random.nextBoolean())
                        .mapToObj(Integer::toString)
                        .toList()))
                .limit(count)
                .toList();
    }

    private static Dataset dataset(int objects, int queries, Supplier<Datum> values) {
        return Dataset.split(
                EUCLIDEAN,
                Stream.generate(values).limit((long) objects + queries).toList(),
                queries);
    }

    public static Datum vector(int dimension, IntToDoubleFunction component) {
        float[] values = new float[dimension];
        for (int i = 0; i < dimension; i++) {
            values[i] = (float) component.applyAsDouble(i);
        }
        return new Datum.Dense(values);
    }
}
