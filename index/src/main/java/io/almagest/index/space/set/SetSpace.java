package io.almagest.index.space.set;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.Optional;
import java.util.Set;

/** Hamming: how many bits or members differ. Jaccard (1 − Tanimoto): that count over the size of the union. */
public final class SetSpace implements Space {
    public static final Space HAMMING = new SetSpace(false);
    public static final Space JACCARD = new SetSpace(true);

    @SuppressWarnings("ArrayRecordComponent")
    private record Encoded(int[] record) implements Point {}

    private final boolean jaccard;

    private SetSpace(boolean jaccard) {
        this.jaccard = jaccard;
    }

    @Override
    public String name() {
        return jaccard ? "jaccard" : "hamming";
    }

    @Override
    public Geometry geometry() {
        return Geometry.METRIC;
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return Set.of(Datum.Kind.SET, Datum.Kind.BITS);
    }

    @Override
    public Point point(Datum datum) {
        check(datum);
        return new Encoded(SetRecords.of(datum));
    }

    @Override
    public double distance(Point query, Point object) {
        int[] a = ((Encoded) query).record();
        int[] b = ((Encoded) object).record();
        return distance(SetRecords.size(a), SetRecords.size(b), SetRecords.intersectionSize(a, b, b.length));
    }

    double distance(int sizeA, int sizeB, int intersectionSize) {
        int union = sizeA + sizeB - intersectionSize;
        return jaccard && union > 0 ? (double) (union - intersectionSize) / union : union - intersectionSize;
    }

    /** The size filter: sets of these sizes are nearest when one contains the other. */
    double leastDistance(int sizeA, int sizeB) {
        return distance(sizeA, sizeB, Math.min(sizeA, sizeB));
    }

    /** At least the number of bits in which a bit string of this size differs from any within the radius. */
    double greatestDifference(int size, double radius) {
        if (!jaccard) {
            return radius;
        }
        // The difference d is at most the radius times the union, which is at most size + d. 1e-6 covers rounding.
        return radius < 0.5 ? radius * size / (1 - radius) + 1e-6 : Double.POSITIVE_INFINITY;
    }

    @Override
    public double relativeError(Point like) {
        return Rounding.DOUBLE_UNIT;
    }

    @Override
    public double indexCost(Point like) {
        return 10 + ((Encoded) like).record().length;
    }

    @Override
    public Int32Slice encode(Point point) {
        return Int32Slice.of(((Encoded) point).record());
    }

    @Override
    public Point decode(PointStore store, int slot) {
        return new Encoded(store.readInts(slot));
    }

    @Override
    public DistanceComputer distanceComputer(Point query, PointStore store) {
        return new SetDistanceComputer(this, ((Encoded) query).record(), store);
    }

    @Override
    public void writeCandidateIndex(PointStore store, SectionAllocator allocator) {
        SetIndex.write(store, allocator);
    }

    @Override
    public double candidateIndexBytes(PointStore store) {
        return SetIndex.bytesPerObject(store.meanLength(), SetRecords.bitLength(store, 0) != 0);
    }

    @Override
    public boolean prefersCandidateSource() {
        return true;
    }

    @Override
    public Optional<CandidateSource> candidateSource(Point query, PointStore store, int k, double radius) {
        return Optional.of(SetIndex.source(this, ((Encoded) query).record(), store, radius));
    }
}
