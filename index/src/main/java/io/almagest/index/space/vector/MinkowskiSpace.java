package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Set;

/** (Σ|xᵢ − yᵢ|ᵖ)^(1/p) for p ≥ 1: Manhattan at 1, and Chebyshev at infinity. A metric, but not Ptolemaic. */
public final class MinkowskiSpace implements Space {
    /** Up to this p, 2ᵖ times any dimension fits a double. */
    private static final double LARGEST_EXACTLY_SCALED = 512;

    private final String name;
    private final double p;

    private MinkowskiSpace(String name, double p) {
        this.name = name;
        this.p = p;
    }

    public static Space of(String name, double p) {
        if (!(p >= 1)) {
            throw new InvalidInputException("p is " + p + "; it must be at least 1, or the triangle inequality fails");
        }
        return p == 2 ? new EuclideanSpace(name) : new MinkowskiSpace(name, p);
    }

    @SuppressWarnings("ArrayRecordComponent")
    private record Plain(float[] values) implements Point {}

    @Override
    public String name() {
        return name;
    }

    @Override
    public Geometry geometry() {
        return Geometry.METRIC;
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return FloatVectors.KINDS;
    }

    @Override
    public Point point(Datum datum) {
        check(datum);
        return new Plain(FloatVectors.of(datum));
    }

    @Override
    public double distance(Point query, Point object) {
        return distance(((Plain) query).values(), ((Plain) object).values());
    }

    private double distance(float[] a, float[] b) {
        double sum = 0;
        double largest = 0;
        for (int i = 0; i < a.length; i++) {
            double difference = Math.abs((double) a[i] - b[i]);
            sum += difference;
            largest = difference > largest ? difference : largest;
        }
        if (p == 1) {
            return sum;
        }
        if (p == Double.POSITIVE_INFINITY || largest == 0) {
            return largest;
        }
        // Scaling keeps the powers in range. By a power of two it is exact, so integer data keeps its ties.
        double scale = p <= LARGEST_EXACTLY_SCALED ? Math.scalb(1.0, Math.getExponent(largest)) : largest;
        double powers = 0;
        for (int i = 0; i < a.length; i++) {
            powers += power(Math.abs((double) a[i] - b[i]) / scale);
        }
        return scale * StrictMath.pow(powers, 1 / p);
    }

    /** Integer exponents use repeated squaring, which is many times faster. */
    private double power(double base) {
        if (p != (int) p || p > LARGEST_EXACTLY_SCALED) {
            return StrictMath.pow(base, p);
        }
        double power = 1;
        for (int exponent = (int) p; exponent != 0; exponent >>= 1, base *= base) {
            power *= (exponent & 1) == 0 ? 1 : base;
        }
        return power;
    }

    /** A term errs by about 2p roundings and the sum by n more, which the root divides by p. */
    @Override
    public double relativeError(Point like) {
        return 2 * (((Plain) like).values().length + 32) * Rounding.DOUBLE_UNIT;
    }

    @Override
    public double indexCost(Point like) {
        return 10 + ((Plain) like).values().length * (p == 1 || p == Double.POSITIVE_INFINITY ? 1.0 : 5.0);
    }

    @Override
    public Int32Slice encode(Point point) {
        return FloatVectors.encode(((Plain) point).values());
    }

    @Override
    public Point decode(PointStore store, int slot) {
        return new Plain(FloatVectors.read(store, slot, new float[store.length(slot)]));
    }

    @Override
    public DistanceComputer distanceComputer(Point point, PointStore store) {
        float[] query = ((Plain) point).values();
        FloatVectors.checkLength(query.length, store);
        float[] object = new float[query.length];
        // In n dimensions, L1 ≤ n^(1 − 1/p)·Lp and L∞ ≤ Lp, so the two SIMD kernels pre-filter for every p.
        double manhattanPerUnit = Math.pow(query.length, 1 - 1 / p);
        return new DistanceComputer() {
            @Override
            public double distance(int slot, double radius) {
                FloatVectors.read(store, slot, object);
                boolean beyond = (p < Double.POSITIVE_INFINITY
                                && Kernels.INSTANCE.manhattan(query, object)
                                        > FloatVectors.maxComputedSum(manhattanPerUnit * radius, query.length))
                        || (p > 1
                                && Kernels.INSTANCE.chebyshev(query, object) > FloatVectors.maxComputedSum(radius, 1));
                return beyond ? Double.POSITIVE_INFINITY : MinkowskiSpace.this.distance(query, object);
            }

            @Override
            public double cost() {
                return 40 + query.length * (p == 1 || p == Double.POSITIVE_INFINITY ? 0.25 : 3);
            }
        };
    }
}
