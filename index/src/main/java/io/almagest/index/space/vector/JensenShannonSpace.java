package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Set;

/**
 * The square root of the Jensen-Shannon divergence, in nats, between vectors scaled to sum 1. It embeds in a Hilbert
 * space (Fuglede and Topsøe). The ideal distance is that between the scaled vectors as computed: the formula below is
 * a Hilbert metric on all non-negative vectors, so it does not matter that their sums are not quite 1.
 */
public final class JensenShannonSpace implements Space {
    /** @param negentropy Σ p·ln p */
    @SuppressWarnings("ArrayRecordComponent")
    private record Distribution(float[] values, double[] probabilities, double negentropy) implements Point {
        /**
         * The index distance adds three sums of n terms that total at most ln n + 1 ≤ 13, and the reference less. So
         * the square errs by under 26(n + 4) roundings, and each point takes half of the root of twice that.
         */
        @Override
        public double absoluteError() {
            return Math.sqrt(13.0 * (values.length + 4) * Rounding.DOUBLE_UNIT);
        }
    }

    @Override
    public String name() {
        return "jensen-shannon";
    }

    @Override
    public Geometry geometry() {
        return Geometry.HILBERT;
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return FloatVectors.KINDS;
    }

    @Override
    public void check(Datum datum) {
        Space.super.check(datum);
        float[] vector = FloatVectors.of(datum);
        for (int i = 0; i < vector.length; i++) {
            if (vector[i] < 0) {
                throw new InvalidInputException("the value at position " + i + " is " + vector[i]
                        + "; jensen-shannon takes no negative values");
            }
        }
        if (total(vector) == 0) {
            throw new InvalidInputException("the vector is all zeros, so it cannot be scaled to sum 1");
        }
    }

    @Override
    public Point point(Datum datum) {
        check(datum);
        return distributionOf(FloatVectors.of(datum));
    }

    private static Distribution distributionOf(float[] vector) {
        double[] probabilities = scale(vector, new double[vector.length]);
        return new Distribution(vector, probabilities, Kernels.INSTANCE.negentropyOfMean(probabilities, probabilities));
    }

    private static double[] scale(float[] vector, double[] probabilities) {
        double total = total(vector);
        for (int i = 0; i < vector.length; i++) {
            probabilities[i] = vector[i] / total;
        }
        return probabilities;
    }

    private static double total(float[] vector) {
        double total = 0;
        for (float value : vector) {
            total += value;
        }
        return total;
    }

    @Override
    public double distance(Point query, Point object) {
        return distance(((Distribution) query).probabilities(), ((Distribution) object).probabilities());
    }

    private static double distance(double[] p, double[] q) {
        double sum = 0;
        for (int i = 0; i < p.length; i++) {
            double mean = (p[i] + q[i]) / 2;
            sum += (p[i] == 0 ? 0 : p[i] * StrictMath.log(p[i] / mean))
                    + (q[i] == 0 ? 0 : q[i] * StrictMath.log(q[i] / mean));
        }
        return StrictMath.sqrt(Math.max(0, sum / 2));
    }

    @Override
    public double indexDistance(Point object, Point pivot) {
        Distribution other = (Distribution) object;
        return entropyFormDistance((Distribution) pivot, other.probabilities(), other.negentropy());
    }

    /** The entropy of the mean minus the mean of the entropies: one logarithm a component, not two. */
    private static double entropyFormDistance(Distribution from, double[] probabilities, double negentropy) {
        return Math.sqrt(Math.max(
                0,
                (from.negentropy() + negentropy) / 2
                        - Kernels.INSTANCE.negentropyOfMean(from.probabilities(), probabilities)));
    }

    @Override
    public double relativeError(Point like) {
        return 4 * Rounding.DOUBLE_UNIT;
    }

    @Override
    public double indexCost(Point like) {
        return 20 + ((Distribution) like).values().length;
    }

    @Override
    public double referenceCost(Point like) {
        return 20 + 20.0 * ((Distribution) like).values().length;
    }

    /**
     * A record is the vector as given. Its negentropy is kept in the sketch, since it depends on the CPU's logarithm.
     */
    @Override
    public Int32Slice encode(Point point) {
        return FloatVectors.encode(((Distribution) point).values());
    }

    @Override
    public Point decode(PointStore store, int slot) {
        return distributionOf(FloatVectors.read(store, slot, new float[store.length(slot)]));
    }

    @Override
    public void sketch(PointStore store, SectionAllocator allocator) {
        Int32Slice negentropies = allocator.allocate(2L * store.size());
        for (int slot = 0; slot < store.size(); slot++) {
            negentropies.putDouble(2 * slot, ((Distribution) decode(store, slot)).negentropy());
        }
    }

    @Override
    public DistanceComputer distanceComputer(Point point, PointStore store) {
        Distribution query = (Distribution) point;
        FloatVectors.checkLength(query.values().length, store);
        Rounding rounding = Rounding.between(this, query, query.absoluteError());
        float[] vector = new float[query.values().length];
        double[] probabilities = new double[vector.length];
        return new DistanceComputer() {
            @Override
            public double distance(int slot, double radius) {
                scale(FloatVectors.read(store, slot, vector), probabilities);
                double negentropy = store.sketch().count() == 0
                        ? Kernels.INSTANCE.negentropyOfMean(probabilities, probabilities)
                        : store.sketch().getDouble(2 * slot);
                return rounding.lower(entropyFormDistance(query, probabilities, negentropy)) > rounding.upper(radius)
                        ? Double.POSITIVE_INFINITY
                        : JensenShannonSpace.distance(query.probabilities(), probabilities);
            }

            @Override
            public double cost() {
                return 60 + 3.0 * vector.length;
            }
        };
    }
}
