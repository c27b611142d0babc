package io.almagest.index.space.vector;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import org.jspecify.annotations.Nullable;

/** Compares a vector's embedding as bytes, then as floats, and only then computes the reference distance. */
final class EmbeddingDistanceComputer implements DistanceComputer {
    /** The processor streams the rest of a longer record by itself. */
    private static final int PREFETCHED_WORDS = 128;

    private final EuclideanEmbeddingSpace space;
    private final VectorPoint query;
    private final PointStore store;
    private final float[] narrowedQuery;
    private final @Nullable QuantizedVectors coarse;
    private final double queryLength;
    private final Rounding rounding;
    private final int embeddingOffset;
    private final float[] embedding;
    private final float[] vector;
    private final SparseDifference difference = new SparseDifference();
    private double radius = Double.NaN;
    private double reach;
    private float limit;
    private long measured;
    private long rejected;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    EmbeddingDistanceComputer(EuclideanEmbeddingSpace space, VectorPoint query, PointStore store) {
        this.space = space;
        this.query = query;
        this.store = store;
        this.narrowedQuery = space.embedsAsIs() ? query.values() : query.narrowed();
        this.embeddingOffset = space.embedsAsIs() ? 0 : query.values().length;
        FloatVectors.checkLength(embeddingOffset + narrowedQuery.length, store);
        this.coarse = store.sketch().count() == 0 ? null : new QuantizedVectors(store.sketch(), narrowedQuery);
        this.queryLength = Math.sqrt(Kernels.BEST.dot(query.embedded(), query.embedded()));
        this.rounding = Rounding.between(space, query, store.absoluteError());
        this.embedding = new float[narrowedQuery.length];
        this.vector = space.embedsAsIs() ? embedding : new float[query.values().length];
    }

    @Override
    public void prefetch(int slot) {
        prefetched |= coarse != null && bytesPay()
                ? coarse.prefetch(slot)
                : store.records().prefetch(store.start(slot), Math.min(store.length(slot), PREFETCHED_WORDS));
    }

    /** Behind a tight bound most survivors are hits, whose bytes would be read in vain. */
    private boolean bytesPay() {
        return 2 * rejected > measured;
    }

    @Override
    public double distance(int slot, double radius) {
        if (radius != this.radius) {
            shrinkTo(radius);
        }
        boolean bytesFirst = bytesPay();
        measured++;
        if (coarse != null && bytesFirst && coarse.isSurelyBeyond(slot, reach)) {
            rejected++;
            return Double.POSITIVE_INFINITY;
        }
        store.records().read(store.start(slot) + embeddingOffset, embedding, 0, embedding.length);
        if (Kernels.BEST.squaredDistance(narrowedQuery, embedding, 0, limit) > limit) {
            rejected++;
            return Double.POSITIVE_INFINITY;
        }
        return space.referenceDistance(
                query, space.embedsAsIs() ? vector : FloatVectors.read(store, slot, vector), difference);
    }

    /** A cache miss, and then memory bandwidth. */
    @Override
    public double cost() {
        return 35 + embedding.length / (coarse == null ? 4.0 : 6.0);
    }

    private void shrinkTo(double shorter) {
        radius = shorter;
        reach = rounding.upper(space.toIndexDistance(radius));
        if (!space.embedsAsIs()) {
            // Narrowing moves a point by u of its length, and an object within reach is no longer than |q| + reach.
            reach += 3 * Rounding.FLOAT_UNIT * (queryLength + reach) + Float.MIN_NORMAL;
        }
        limit = FloatVectors.greatestSquare(reach, narrowedQuery.length);
    }
}
