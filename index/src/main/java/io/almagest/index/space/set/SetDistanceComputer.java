package io.almagest.index.space.set;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.PointStore;

/** Merges sets by their sorted members, and compares bit strings by population counts straight from their records. */
final class SetDistanceComputer implements DistanceComputer {
    private final SetSpace space;
    private final PointStore store;
    private final Int32Slice records;
    private final int[] query;
    private final int querySize;

    /** The query if it is a bit string, and otherwise empty. */
    private final long[] words;

    private int[] object = {};

    @SuppressWarnings("UnusedVariable")
    private int prefetched;

    SetDistanceComputer(SetSpace space, int[] query, PointStore store) {
        if (store.size() > 0) {
            SetRecords.checkSameKind(SetRecords.bitLength(query), SetRecords.bitLength(store, 0));
        }
        this.space = space;
        this.store = store;
        this.records = store.records();
        this.query = query;
        this.querySize = SetRecords.size(query);
        this.words = SetRecords.words(query);
    }

    @Override
    public long shortlist(int first, long slots, double radius) {
        long listed = slots;
        for (long rest = words.length == 0 ? 0 : slots; rest != 0; rest &= rest - 1) {
            listed ^= distance(first + Long.numberOfTrailingZeros(rest), radius) <= radius ? 0 : rest & -rest;
        }
        return listed;
    }

    @Override
    public void prefetch(int slot) {
        prefetched |= store.prefetch(slot, 0);
    }

    @Override
    public double distance(int slot, double radius) {
        int size = SetRecords.size(store, slot);
        if (words.length != 1 && space.leastDistance(querySize, size) > radius) {
            return Double.POSITIVE_INFINITY;
        }
        if (words.length > 0) {
            return betweenBitStrings(slot);
        }
        int length = store.length(slot);
        object = length <= object.length ? object : new int[2 * length];
        records.read(store.start(slot), object, 0, length);
        return space.distance(querySize, size, SetRecords.intersectionSize(query, object, length));
    }

    double betweenBitStrings(int slot) {
        int start = slot * query.length;
        return space.distance(querySize, records.getInt(start), SetRecords.sharedBits(words, records, start));
    }

    @Override
    public double cost() {
        return words.length > 0 ? 3 + words.length : 20 + store.meanLength();
    }
}
