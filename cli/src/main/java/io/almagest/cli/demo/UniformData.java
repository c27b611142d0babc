package io.almagest.cli.demo;

import io.almagest.v1.Hit;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * The paper's first data set, uniform in the unit cube, with ground truth from a scan that shares no code with the
 * index.
 */
final class UniformData {
    static final int DIMENSION = 10;

    final float[][] objects;
    final float[][] queries;

    UniformData(int objects, int queries) {
        Random random = new Random(2015);
        this.objects = draw(objects, random);
        this.queries = draw(queries, random);
    }

    private static float[][] draw(int count, Random random) {
        float[][] vectors = new float[count][DIMENSION];
        for (float[] vector : vectors) {
            for (int i = 0; i < DIMENSION; i++) {
                vector[i] = random.nextFloat();
            }
        }
        return vectors;
    }

    List<Hit> scan(float[] query, int k) {
        double[] distances = Arrays.stream(objects)
                .mapToDouble(object -> distance(query, object))
                .toArray();
        double kth = Arrays.stream(distances).sorted().skip(k - 1).findFirst().orElseThrow();
        return IntStream.range(0, objects.length)
                .filter(id -> distances[id] <= kth)
                .mapToObj(id -> Hit.newBuilder()
                        .setId("" + id)
                        .setDistance(distances[id])
                        .build())
                .sorted(Comparator.comparingDouble(Hit::getDistance).thenComparing(Hit::getId))
                .limit(k)
                .toList();
    }

    private static double distance(float[] a, float[] b) {
        double sum = 0;
        for (int i = 0; i < DIMENSION; i++) {
            double difference = (double) a[i] - b[i];
            sum += difference * difference;
        }
        return Math.sqrt(sum);
    }
}
