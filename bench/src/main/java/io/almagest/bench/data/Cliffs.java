package io.almagest.bench.data;

import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Data with an oddity that is hard on a bound's rounding or on its cost model. */
public final class Cliffs {
    private static final int OBJECTS = 50_000;
    private static final int QUERIES = 128;
    private static final int DIMENSION = 16;

    private Cliffs() {}

    /** Changes a component of the vector in a row. */
    private interface Oddity {
        double of(int row, int column, float value);
    }

    /** The data sets, by name. */
    public static Map<String, Dataset> all() throws IOException {
        Space euclidean = Synthetic.EUCLIDEAN;
        Map<String, Dataset> cliffs = new LinkedHashMap<>();
        cliffs.put("no oddity", vectors(euclidean, (row, column, value) -> value));
        cliffs.put("999999 in 0.1% of rows", vectors(euclidean, missing(999_999, 1000)));
        cliffs.put("999999 in 5% of rows", vectors(euclidean, missing(999_999, 20)));
        cliffs.put("-9999 in 0.1% of rows", vectors(euclidean, missing(-9999, 1000)));
        cliffs.put("one cell of 1e20", vectors(euclidean, missing(1e20, OBJECTS)));
        cliffs.put("one cell of 9.97e36", vectors(euclidean, missing(9.97e36, OBJECTS)));
        cliffs.put(
                "a column of 0, 1e5 and 2e5",
                vectors(euclidean, (row, column, value) -> column == 0 ? row % 3 * 1e5 : value));
        cliffs.put("float32 Gaussian matrix", vectors(gaussianForm(2, true), (row, column, value) -> value));
        cliffs.put("quadratic form plus 1,000", vectors(gaussianForm(1, false), (row, column, value) -> 1000 + value));
        cliffs.put("flat histograms", vectors(named("jensen-shannon"), (row, column, value) -> 1000 + value));
        cliffs.put("one signature of weight 1e6", heavySignature());
        Dataset noise = Synthetic.gaussian(OBJECTS, QUERIES, 64, 1);
        cliffs.put("Manhattan on noise", new Dataset(named("manhattan"), noise.objects(), noise.queries()));
        return cliffs;
    }

    private static Space named(String distance) {
        return Spaces.BUILT_IN.create(SpaceSettings.of(distance));
    }

    /** A missing-value code in one column of one row in so many. */
    private static Oddity missing(double code, int rows) {
        return (row, column, value) -> column == 3 && row % rows == rows - 1 ? code : value;
    }

    private static Dataset vectors(Space space, Oddity oddity) {
        Dataset clustered = Synthetic.clustered(OBJECTS, QUERIES, DIMENSION, 1);
        return new Dataset(space, changed(clustered.objects(), oddity), changed(clustered.queries(), oddity));
    }

    private static List<Datum> changed(List<Datum> vectors, Oddity oddity) {
        return IntStream.range(0, vectors.size())
                .mapToObj(row -> Synthetic.vector(
                        DIMENSION, column -> oddity.of(row, column, ((Datum.Dense) vectors.get(row)).values()[column])))
                .toList();
    }

    /** The similarity of two bins falls off with this standard deviation. A wide one makes the matrix nearly singular. */
    private static Space gaussianForm(double deviation, boolean savedAsFloats) {
        double[][] matrix = new double[DIMENSION][DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            int row = i;
            IntToDoubleFunction entry = j -> Math.exp(-Math.pow((row - j) / deviation, 2) / 2);
            Arrays.setAll(matrix[i], j -> savedAsFloats ? (float) entry.applyAsDouble(j) : entry.applyAsDouble(j));
        }
        return Spaces.BUILT_IN.create(SpaceSettings.of("quadratic-form").withMatrix(matrix));
    }

    private static Dataset heavySignature() throws IOException {
        Dataset plain = new Photographs().signatures(10_000, QUERIES, 3);
        List<Datum> objects = new ArrayList<>(plain.objects());
        int position = new Random(1).nextInt(objects.size());
        Datum.Signature signature = (Datum.Signature) objects.get(position);
        float[] weights = signature.weights().clone();
        weights[0] = 1e6f;
        objects.set(position, new Datum.Signature(weights, signature.centroids()));
        return new Dataset(plain.space(), objects, plain.queries());
    }
}
