package io.almagest.index.space.set;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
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

    private double distance(int sizeA, int sizeB, int intersectionSize) {
        int union = sizeA + sizeB - intersectionSize;
        return jaccard && union > 0 ? (double) (union - intersectionSize) / union : union - intersectionSize;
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
        Int32Slice record = Int32Slice.onHeap(((Encoded) point).record().length);
        record.write(0, ((Encoded) point).record());
        return record;
    }

    @Override
    public Point decode(PointStore store, int slot) {
        int[] record = new int[store.length(slot)];
        store.records().read(store.start(slot), record, 0, record.length);
        return new Encoded(record);
    }

    @Override
    public DistanceComputer distanceComputer(Point point, PointStore store) {
        int[] query = ((Encoded) point).record();
        int querySize = SetRecords.size(query);
        return new DistanceComputer() {
            private int[] object = new int[query.length];

            @Override
            public double distance(int slot, double radius) {
                int size = store.records().getInt(store.start(slot));
                // Size filter: sets of these sizes are nearest when one contains the other.
                if (SetSpace.this.distance(querySize, size, Math.min(querySize, size)) > radius) {
                    return Double.POSITIVE_INFINITY;
                }
                int length = store.length(slot);
                object = length <= object.length ? object : new int[2 * length];
                store.records().read(store.start(slot), object, 0, length);
                return SetSpace.this.distance(querySize, size, SetRecords.intersectionSize(query, object, length));
            }

            @Override
            public double cost() {
                return 20 + store.meanLength();
            }
        };
    }
}
