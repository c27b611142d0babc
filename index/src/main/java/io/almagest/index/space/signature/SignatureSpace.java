package io.almagest.index.space.signature;

import io.almagest.index.kernel.Centroids;
import io.almagest.index.kernel.Kernels;
import io.almagest.index.kernel.Similarity;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DatumRules;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Set;

/**
 * The signature quadratic form distance √(wᵀAw), where w is two signatures' weights with opposite signs and A their
 * centroids' similarities (Beecks, Uysal and Seidl). Its square is ⟨x,x⟩ + ⟨y,y⟩ − 2⟨x,y⟩, where ⟨x,y⟩ = ΣΣ xᵢ·yⱼ·f(i,
 * j) is an inner product for each of the three similarities. Each point keeps its own ⟨x,x⟩.
 *
 * <p>A record is ⟨x,x⟩, the factor that scales its weights, the dimension, and each centroid's weight and coordinates.
 */
public final class SignatureSpace implements Space {
    /**
     * ⟨x,y⟩ errs by at most this share of its terms' total: a rounding for each centroid of each signature, in the
     * sums and again in scaling the weights, one for each coordinate, and a few more. Doubling that is a safety margin.
     */
    private static final double SUM_ERROR =
            2 * (4 * DatumRules.MAX_CENTROIDS + DatumRules.MAX_CENTROID_DIMENSION + 32) * Rounding.DOUBLE_UNIT;

    private static final int HEADER = 5;

    /**
     * @param rows each centroid's weight and coordinates in turn
     * @param scale the factor that the weights are multiplied by
     */
    @SuppressWarnings("ArrayRecordComponent")
    private record Prepared(
            float[] rows, int dimension, double scale, double selfProduct, Centroids columns, double absoluteError)
            implements Point {}

    private final Similarity similarity;
    private final double alpha;

    public SignatureSpace(Similarity similarity, double alpha) {
        if (!(alpha >= 1e-30 && alpha <= 1e30)) {
            throw new InvalidInputException("alpha is " + alpha + "; it must be 1e-30 to 1e30");
        }
        this.similarity = similarity;
        this.alpha = alpha;
    }

    @Override
    public String name() {
        return "sqfd";
    }

    @Override
    public Geometry geometry() {
        return Geometry.HILBERT;
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return Set.of(Datum.Kind.SIGNATURE);
    }

    @Override
    public void check(Datum datum) {
        Space.super.check(datum);
        if (similarity == Similarity.MINUS && total(((Datum.Signature) datum).weights()) == 0) {
            throw new InvalidInputException(
                    "the weights total 0, so they cannot be scaled to sum 1, as the similarity minus needs");
        }
    }

    @Override
    public Point point(Datum datum) {
        check(datum);
        Datum.Signature signature = (Datum.Signature) datum;
        int dimension = signature.dimension();
        float[] rows = new float[signature.weights().length * (dimension + 1)];
        for (int i = 0; i < signature.weights().length; i++) {
            rows[i * (dimension + 1)] = signature.weights()[i];
            System.arraycopy(signature.centroids()[i], 0, rows, i * (dimension + 1) + 1, dimension);
        }
        // −d is an inner product only on differences whose weights sum to 0.
        double scale = similarity == Similarity.MINUS ? 1 / total(signature.weights()) : 1;
        return prepare(rows, dimension, scale, scale * scale * referenceProduct(rows, rows, rows.length, dimension));
    }

    /**
     * With W the total weights and F the largest similarity, the terms of the square total (Wx + Wy)²·F at most, so
     * it errs by SUM_ERROR of that, and the distance by its root. For −d, W is 1 and F at most the sum of the two
     * signatures' distances from the origin.
     */
    private Prepared prepare(float[] rows, int dimension, double scale, double selfProduct) {
        double weight = 0;
        double farthest = 0;
        for (int row = 0; row < rows.length; row += dimension + 1) {
            weight += rows[row];
            double square = 0;
            for (int k = 1; k <= dimension; k++) {
                square += (double) rows[row + k] * rows[row + k];
            }
            farthest = Math.max(farthest, Math.sqrt(square));
        }
        double size = switch (similarity) {
            case GAUSSIAN -> weight;
            case HEURISTIC -> weight / Math.sqrt(alpha);
            case MINUS -> 2 * Math.sqrt(farthest);
        };
        return new Prepared(
                rows, dimension, scale, selfProduct, new Centroids(rows, dimension), Math.sqrt(SUM_ERROR) * size);
    }

    private static double pairsOf(Prepared signature) {
        return Math.pow(signature.rows().length / (signature.dimension() + 1.0), 2);
    }

    private static double total(float[] weights) {
        double total = 0;
        for (float weight : weights) {
            total += weight;
        }
        return total;
    }

    @Override
    public double distance(Point query, Point object) {
        Prepared x = (Prepared) query;
        Prepared y = (Prepared) object;
        return distanceFromProducts(
                x, y.selfProduct(), y.scale(), referenceProduct(x.rows(), y.rows(), y.rows().length, x.dimension()));
    }

    @Override
    public double indexDistance(Point object, Point pivot) {
        Prepared x = (Prepared) object;
        Prepared y = (Prepared) pivot;
        return distanceFromProducts(
                x,
                y.selfProduct(),
                y.scale(),
                Kernels.INSTANCE.similaritySum(similarity, alpha, x.columns(), y.rows(), y.rows().length));
    }

    /** For identical signatures ⟨x,y⟩ is computed exactly as ⟨x,x⟩ was, so the distance is exactly 0. */
    private static double distanceFromProducts(Prepared x, double ySelfProduct, double yScale, double product) {
        return StrictMath.sqrt(Math.max(0, x.selfProduct() + ySelfProduct - 2 * (x.scale() * yScale * product)));
    }

    private double referenceProduct(float[] x, float[] y, int yLength, int dimension) {
        double sum = 0;
        for (int i = 0; i < x.length; i += dimension + 1) {
            double row = 0;
            for (int j = 0; j < yLength; j += dimension + 1) {
                double square = 0;
                for (int k = 1; k <= dimension; k++) {
                    double difference = (double) x[i + k] - y[j + k];
                    square += difference * difference;
                }
                row += y[j] * similarity.of(square, alpha);
            }
            sum += x[i] * row;
        }
        return sum;
    }

    @Override
    public double relativeError(Point like) {
        return 4 * Rounding.DOUBLE_UNIT;
    }

    @Override
    public double indexCost(Point like) {
        return 50 + 1.5 * pairsOf((Prepared) like);
    }

    @Override
    public double referenceCost(Point like) {
        return 50 + 15 * pairsOf((Prepared) like);
    }

    @Override
    public Int32Slice encode(Point point) {
        Prepared signature = (Prepared) point;
        Int32Slice record = Int32Slice.onHeap(HEADER + signature.rows().length);
        record.putDouble(0, signature.selfProduct());
        record.putDouble(2, signature.scale());
        record.putInt(4, signature.dimension());
        record.write(HEADER, signature.rows());
        return record;
    }

    @Override
    public Point decode(PointStore store, int slot) {
        Int32Slice records = store.records();
        int start = store.start(slot);
        float[] rows = new float[store.length(slot) - HEADER];
        records.read(start + HEADER, rows, 0, rows.length);
        return prepare(rows, records.getInt(start + 4), records.getDouble(start + 2), records.getDouble(start));
    }

    @Override
    public DistanceComputer distanceComputer(Point query, PointStore store) {
        return new SignatureDistanceComputer((Prepared) query, store);
    }

    private final class SignatureDistanceComputer implements DistanceComputer {
        private final Prepared query;
        private final PointStore store;
        private float[] rows = new float[0];

        SignatureDistanceComputer(Prepared query, PointStore store) {
            if (store.size() > 0 && store.records().getInt(4) != query.dimension()) {
                throw new InvalidInputException("the query's dimension is not the collection's");
            }
            this.query = query;
            this.store = store;
        }

        @Override
        public double distance(int slot, double radius) {
            int start = store.start(slot);
            int length = store.length(slot) - HEADER;
            rows = length <= rows.length ? rows : new float[2 * length];
            store.records().read(start + HEADER, rows, 0, length);
            double selfProduct = store.records().getDouble(start);
            double scale = store.records().getDouble(start + 2);
            double estimate = distanceFromProducts(
                    query,
                    selfProduct,
                    scale,
                    Kernels.INSTANCE.similaritySum(similarity, alpha, query.columns(), rows, length));
            Rounding rounding = Rounding.between(SignatureSpace.this, query, store.absoluteError(slot));
            return rounding.lower(estimate) > rounding.upper(radius)
                    ? Double.POSITIVE_INFINITY
                    : distanceFromProducts(
                            query, selfProduct, scale, referenceProduct(query.rows(), rows, length, query.dimension()));
        }

        @Override
        public double cost() {
            double pairs = (double) query.rows().length
                    * store.meanLength()
                    / (query.dimension() + 1)
                    / (query.dimension() + 1);
            return 100 + pairs * (1 + query.dimension() / 10.0);
        }
    }
}
