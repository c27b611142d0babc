package io.almagest.bench.speed;

import io.almagest.index.search.Neighbour;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import java.util.List;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** The brute-force baseline: Euclidean kNN by reading one flat float32 array from end to end, as fast as memory delivers it. */
final class PlainScan {
    private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;

    private final int dimension;
    private final float[] rows;

    PlainScan(List<Datum> vectors) {
        this.dimension = ((Datum.Dense) vectors.get(0)).values().length;
        this.rows = new float[vectors.size() * dimension];
        for (int row = 0; row < vectors.size(); row++) {
            System.arraycopy(((Datum.Dense) vectors.get(row)).values(), 0, rows, row * dimension, dimension);
        }
    }

    /** Returns the k nearest rows, with squared distances. */
    List<Neighbour> nearest(Datum query, int k) {
        float[] vector = ((Datum.Dense) query).values();
        TopKCollector nearest = new TopKCollector(k);
        for (int row = 0; row < rows.length / dimension; row++) {
            float square = squaredDistance(vector, row * dimension);
            if (square <= nearest.radius()) {
                nearest.offer(Integer.toString(row), square);
            }
        }
        return nearest.hits();
    }

    private float squaredDistance(float[] query, int offset) {
        int lanes = FLOATS.length();
        FloatVector even = FloatVector.zero(FLOATS);
        FloatVector odd = FloatVector.zero(FLOATS);
        int i = 0;
        for (; i + 2 * lanes <= dimension; i += 2 * lanes) {
            FloatVector first =
                    FloatVector.fromArray(FLOATS, query, i).sub(FloatVector.fromArray(FLOATS, rows, offset + i));
            FloatVector second = FloatVector.fromArray(FLOATS, query, i + lanes)
                    .sub(FloatVector.fromArray(FLOATS, rows, offset + i + lanes));
            even = first.fma(first, even);
            odd = second.fma(second, odd);
        }
        if (i + lanes <= dimension) {
            FloatVector last =
                    FloatVector.fromArray(FLOATS, query, i).sub(FloatVector.fromArray(FLOATS, rows, offset + i));
            even = last.fma(last, even);
            i += lanes;
        }
        float sum = even.add(odd).reduceLanes(VectorOperators.ADD);
        for (; i < dimension; i++) {
            sum += (query[i] - rows[offset + i]) * (query[i] - rows[offset + i]);
        }
        return sum;
    }
}
