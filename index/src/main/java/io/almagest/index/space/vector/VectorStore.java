package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import org.jspecify.annotations.Nullable;

/** Vectors as stored, for the reference distance, and their embeddings in bytes and in floats, for filters before it. */
final class VectorStore implements PointStore {
    private final EmbeddedSpace space;
    private final FloatRows values;
    private final FloatRows embeddings;
    private @Nullable CoarseRows coarse;
    private volatile double absoluteError;

    VectorStore(EmbeddedSpace space, int capacity) {
        this.space = space;
        this.values = new FloatRows(capacity);
        this.embeddings = space.embedsAsIs() ? values : new FloatRows(capacity);
    }

    @Override
    public void add(Point point) {
        VectorPoint vector = (VectorPoint) point;
        values.add(vector.values(), 0, vector.values().length);
        if (!space.embedsAsIs()) {
            embeddings.add(narrow(vector.embedded()), 0, vector.embedded().length);
        }
        allowFor(vector.absoluteError());
    }

    @Override
    public void addFrom(PointStore source, int slot) {
        VectorStore vectors = (VectorStore) source;
        values.addFrom(vectors.values, slot);
        if (!space.embedsAsIs()) {
            embeddings.addFrom(vectors.embeddings, slot);
            allowFor(space.absoluteError(vectors.values.copy(slot, new float[values.width()])));
        }
    }

    private void allowFor(double error) {
        if (error > absoluteError) {
            absoluteError = error;
        }
    }

    @Override
    public void seal() {
        coarse = embeddings.width() >= CoarseRows.LEAST_WIDTH ? new CoarseRows(embeddings) : null;
    }

    @Override
    public Point get(int slot) {
        return space.pointOf(values.copy(slot, new float[values.width()]));
    }

    @Override
    public double absoluteError() {
        return absoluteError;
    }

    @Override
    public long bytesPerPoint() {
        return (long) Float.BYTES * (values.width() + (space.embedsAsIs() ? 0 : embeddings.width()))
                + embeddings.width();
    }

    /** A cache miss, and then memory bandwidth. */
    @Override
    public double distanceCost() {
        return 110 + embeddings.width() / (coarse == null ? 4.0 : 8.0);
    }

    @Override
    public Probe probe(Point query) {
        values.checkWidth(((VectorPoint) query).values().length);
        return new FilteringProbe((VectorPoint) query);
    }

    /** Clamping to the float range brings no two points farther apart, so the filter stays a lower bound. */
    private static float[] narrow(double[] embedded) {
        float[] narrowed = new float[embedded.length];
        for (int i = 0; i < embedded.length; i++) {
            narrowed[i] = (float) Math.max(-Float.MAX_VALUE, Math.min(Float.MAX_VALUE, embedded[i]));
        }
        return narrowed;
    }

    private final class FilteringProbe implements Probe {
        private final VectorPoint query;
        private final float[] narrowedQuery;
        private final CoarseRows.@Nullable Filter coarseFilter;
        private final double queryLength;
        private final Rounding rounding;
        private final float[] scratch = new float[values.width()];
        private double radius = Double.NaN;
        private double reach;
        private float limit;

        /** Java has no prefetch, so we read the memory and keep the result, lest the reads be optimised away. */
        @SuppressWarnings("UnusedVariable")
        private int touched;

        FilteringProbe(VectorPoint query) {
            this.query = query;
            this.narrowedQuery = space.embedsAsIs() ? query.values() : narrow(query.embedded());
            this.coarseFilter = coarse == null ? null : coarse.new Filter(narrowedQuery);
            this.queryLength = Math.sqrt(Kernels.BEST.dot(query.embedded(), query.embedded()));
            this.rounding = Rounding.between(space, query, absoluteError);
        }

        @Override
        public void expect(int first, long slots) {
            for (; slots != 0; slots &= slots - 1) {
                int slot = first + Long.numberOfTrailingZeros(slots);
                touched |= coarseFilter != null
                        ? coarseFilter.touch(slot)
                        : Float.floatToRawIntBits(embeddings.page(slot)[embeddings.offset(slot)]);
            }
        }

        @Override
        public double distance(int slot, double radius) {
            if (radius != this.radius) {
                shrinkTo(radius);
            }
            if ((coarseFilter != null && coarseFilter.isSurelyBeyond(slot, reach))
                    || Kernels.BEST.squaredDistance(
                                    narrowedQuery, embeddings.page(slot), embeddings.offset(slot), limit)
                            > limit) {
                return Double.POSITIVE_INFINITY;
            }
            return space.referenceDistance(query, values.copy(slot, scratch));
        }

        private void shrinkTo(double shorter) {
            radius = shorter;
            reach = rounding.upper(space.toIndexDistance(radius));
            if (!space.embedsAsIs()) {
                // Narrowing moves a point by u of its length, and an object within reach is no longer than |q| + reach.
                reach += 3 * Rounding.FLOAT_UNIT * (queryLength + reach) + Float.MIN_NORMAL;
            }
            limit = FloatRows.greatestSquare(reach, narrowedQuery.length);
        }
    }
}
