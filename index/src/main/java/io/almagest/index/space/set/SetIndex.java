package io.almagest.index.space.set;

import io.almagest.index.cost.CostModel;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.overlap.OverlapCounter;
import io.almagest.index.overlap.OverlapSource;
import io.almagest.index.overlap.Postings;
import io.almagest.index.overlap.SizeOrder;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.PointStore;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The candidate index of sets and bit strings: a {@link MultiIndexHash} for small radii among dense bit strings, and for
 * everything else {@link Postings} of the members or the bits that are set.
 */
final class SetIndex {
    private SetIndex() {}

    /** An upper estimate for one object with a record of this length. */
    static double bytesPerObject(int recordLength, boolean bits) {
        // The postings of bit strings are about as large as they are, and a piece of ten bits or more takes ten bytes.
        // A member takes at least two ints of a record, and may have two buckets.
        return Integer.BYTES
                + (bits
                        ? Integer.BYTES * recordLength + 10 * Math.min(MultiIndexHash.MAX_PIECES, 3 * recordLength)
                        : (Postings.MAX_TOKEN_BYTES + 2 * Integer.BYTES) * recordLength / 2.0);
    }

    static void write(PointStore store, SectionAllocator allocator) {
        int length = SetRecords.bitLength(store, 0);
        long tokens = IntStream.range(0, store.size())
                .mapToLong(slot -> SetRecords.size(store, slot))
                .sum();
        MultiIndexHash.write(store, length, tokens, allocator);
        SizeOrder order = SizeOrder.write(store.size(), slot -> SetRecords.size(store, slot), allocator);
        Postings.write(
                order, length != 0 ? length : (int) tokens, slot -> SetRecords.tokens(store.readInts(slot)), allocator);
    }

    static CandidateSource source(SetSpace space, int[] query, PointStore store, double radius) {
        Iterator<Int32Slice> sections = store.candidateIndex().iterator();
        return MultiIndexHash.read(sections.next(), store.size())
                .flatMap(hash -> byHashing(hash, space, query, store, radius))
                .orElseGet(() -> byOverlap(sections, space, query));
    }

    /** Empty if the radius is so wide, or the buckets so full, that counting overlaps is quicker. */
    private static Optional<CandidateSource> byHashing(
            MultiIndexHash hash, SetSpace space, int[] query, PointStore store, double radius) {
        double difference = space.greatestDifference(SetRecords.size(query), radius);
        if (!(difference < SetRecords.bitLength(query) / 2.0)) {
            return Optional.empty();
        }
        Int32Slice record = Int32Slice.of(query);
        SetDistanceComputer computer = new SetDistanceComputer(space, query, store);
        // Counting stops after about as many tokens as may differ, and a few more.
        double tokens = Math.min(SetRecords.size(query), 2 * difference + 16);
        // Random signatures differ in 16 bits, give or take 3.
        double nanosPerEntry = difference <= 12 ? 2 : CostModel.scattered(1, computer.cost());
        return hash.buckets(record, (int) difference, CostModel.overlapNanos(store.size(), tokens), nanosPerEntry)
                .map(buckets -> new MultiIndexSource(hash, computer, store, record, (int) difference, buckets));
    }

    private static CandidateSource byOverlap(Iterator<Int32Slice> sections, SetSpace space, int[] query) {
        int querySize = SetRecords.size(query);
        SizeOrder order = SizeOrder.read(sections);
        OverlapCounter counter = new OverlapCounter(
                Postings.read(order, sections),
                SetRecords.tokens(query),
                (size, overlap) -> space.distance(querySize, size, overlap));
        return new OverlapSource(
                "overlap",
                order,
                new OverlapSource.Query(
                        querySize,
                        size -> space.leastDistance(querySize, size),
                        List.of(counter),
                        Double.POSITIVE_INFINITY));
    }
}
