package io.almagest.index.space.vector;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.Kernels;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.DistanceEstimator;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.SharedShortlist;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Computes a distance in stages, each of which may reject the point: on its {@link QuantizedVectors quantized}
 * embedding, then on its embedding in floats, and only then by the reference distance.
 */
final class EmbeddingDistanceComputer implements DistanceComputer {
    final EuclideanEmbeddingSpace space;
    final VectorPoint query;
    final PointStore store;
    final float[] floatQuery;
    private final @Nullable QuantizedVectors quantized;
    private final double queryLength;
    final int embeddingOffset;
    private final float[] embedding;
    private final float[] vector;
    private final SparseDifference difference = new SparseDifference();
    private double radius = Double.NaN;
    private double objectError;
    private double pruningRadius;
    private float limit;
    private long measured;
    private long rejected;

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    EmbeddingDistanceComputer(EuclideanEmbeddingSpace space, VectorPoint query, PointStore store) {
        this.space = space;
        this.query = query;
        this.store = store;
        this.floatQuery = space.isIdentityEmbedding() ? query.values() : query.floatEmbedding();
        this.embeddingOffset = space.isIdentityEmbedding() ? 0 : query.values().length;
        FloatVectors.checkLength(embeddingOffset + floatQuery.length, store);
        this.quantized = store.sketch().count() == 0 ? null : new QuantizedVectors(store.sketch(), floatQuery);
        this.queryLength = Math.sqrt(Kernels.INSTANCE.dot(query.embedded(), query.embedded()));
        this.embedding = new float[floatQuery.length];
        this.vector = space.isIdentityEmbedding() ? embedding : new float[query.values().length];
    }

    /** Most of a block is read as a stream, which needs no prefetching. */
    @Override
    public long shortlist(int first, long slots, double radius) {
        if (quantized == null || Long.bitCount(slots) < BLOCK / 4 || radius == Double.POSITIVE_INFINITY) {
            return slots;
        }
        double blockRadius = pruningRadius(first, radius);
        long listed = slots;
        for (long rest = slots; rest != 0; rest &= rest - 1) {
            double estimate = quantized.distance(first + Long.numberOfTrailingZeros(rest), blockRadius);
            listed ^= estimate == Double.POSITIVE_INFINITY ? rest & -rest : 0;
        }
        return listed;
    }

    @Override
    public void prefetch(int slot) {
        prefetched |= quantized != null && quantizedPassPays()
                ? quantized.prefetch(slot)
                : store.prefetch(slot, embeddingOffset);
    }

    @Override
    public void prefetch(int[] slots, int count) {
        if (quantized != null && quantizedPassPays()) {
            prefetched |= quantized.prefetch(slots, count);
        } else {
            DistanceComputer.super.prefetch(slots, count);
        }
    }

    /**
     * Whether most points so far were rejected. After a tight bound most survivors are hits, whose quantized vectors
     * would be read in vain.
     */
    private boolean quantizedPassPays() {
        return 2 * rejected > measured;
    }

    @Override
    public double distance(int slot, double radius) {
        if (space.isIdentityEmbedding() && vector.length <= KdTree.MAX_DIMENSION) {
            return exactDistance(slot);
        }
        double pruningRadius = pruningRadius(slot, radius);
        boolean quantizedFirst = quantizedPassPays();
        measured++;
        if ((quantized != null && quantizedFirst && quantized.distance(slot, pruningRadius) == Double.POSITIVE_INFINITY)
                || isBeyondInFloats(slot)) {
            rejected++;
            return Double.POSITIVE_INFINITY;
        }
        return space.isIdentityEmbedding() ? space.referenceDistance(query, vector, difference) : exactDistance(slot);
    }

    @Override
    public Optional<DistanceEstimator> estimator() {
        return quantized != null && queryLength < QuantizedEstimator.UNCLAMPED
                ? Optional.of(new QuantizedEstimator(this, quantized))
                : Optional.empty();
    }

    /** Counts a point that an estimator has dealt with. Like a rejection, that has read its quantized vector alone. */
    void countEstimate() {
        measured++;
        rejected++;
    }

    double exactDistance(int slot) {
        return space.referenceDistance(query, FloatVectors.read(store, slot, vector), difference);
    }

    private boolean isBeyondInFloats(int slot) {
        store.records().read(store.start(slot) + embeddingOffset, embedding, 0, embedding.length);
        return Kernels.INSTANCE.squaredDistance(floatQuery, embedding, 0, limit) > limit;
    }

    /** The cost is one cache miss, and then memory bandwidth. */
    @Override
    public double cost() {
        return 35 + embedding.length / (quantized == null ? 4.0 : 6.0);
    }

    @Override
    public Optional<SharedShortlist> sharedShortlist(List<DistanceComputer> computers) {
        return floatQuery.length > EmbeddingProduct.MAX_DIMENSION
                ? Optional.empty()
                : Optional.of(new EmbeddingProduct(computers.stream()
                        .map(EmbeddingDistanceComputer.class::cast)
                        .toList()));
    }

    /** How far the embedding in floats of an object of this slot's block can be from the query's, if it is a hit. */
    double pruningRadius(int slot, double newRadius) {
        if (newRadius != radius || store.errorAllowance(slot) != objectError) {
            setRadius(newRadius, store.errorAllowance(slot));
        }
        return pruningRadius;
    }

    /** Rounding to floats moves a point by FLOAT_UNIT of its length, and an object is no longer than |q| plus its distance. */
    double narrowingError(double distance) {
        return space.isIdentityEmbedding() ? 0 : 3 * Rounding.FLOAT_UNIT * (queryLength + distance) + Float.MIN_NORMAL;
    }

    private void setRadius(double newRadius, double newObjectError) {
        radius = newRadius;
        objectError = newObjectError;
        pruningRadius = Rounding.between(space, query, objectError).upper(space.toIdealScale(radius));
        pruningRadius += narrowingError(pruningRadius);
        limit = FloatVectors.maxComputedSquare(pruningRadius, floatQuery.length);
    }
}
