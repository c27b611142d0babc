package io.almagest.index;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.plugin.Distance;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;

/** A plug-in on vectors that claims whatever it is told to. */
record TestDistance(String name, Geometry geometry, ToDoubleBiFunction<float[], float[]> formula, double cost)
        implements Distance<float[]> {
    TestDistance(String name, Geometry geometry, ToDoubleBiFunction<float[], float[]> formula) {
        this(name, geometry, formula, 1000);
    }

    static double squaredEuclidean(float[] a, float[] b) {
        return IntStream.range(0, a.length)
                .mapToDouble(i -> Math.pow((double) a[i] - b[i], 2))
                .sum();
    }

    /** A factor for each end cancels from Ptolemy's inequality, and ruins the triangle's. */
    static double weightedByEnds(float[] a, float[] b) {
        return Math.sqrt(squaredEuclidean(a, b)) * ((2 + Math.sin(9.0 * a[0])) * (2 + Math.sin(9.0 * b[0])));
    }

    @Override
    public Datum.Kind kind() {
        return Datum.Kind.VECTOR;
    }

    @Override
    public float[] prepare(Datum datum) {
        return ((Datum.Dense) datum).values();
    }

    @Override
    public double between(float[] a, float[] b) {
        return formula.applyAsDouble(a, b);
    }
}
