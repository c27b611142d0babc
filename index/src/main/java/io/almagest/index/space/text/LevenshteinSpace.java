package io.almagest.index.space.text;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.CharacterBags;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.Geometry;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Space;
import java.text.Normalizer;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The fewest insertions, deletions and substitutions of code points that turn one text into another, both taken in
 * Normalization Form C. A record is those code points, the sketch is the texts' {@link CharacterBags}, and the
 * candidate index is a {@link QGramIndex}.
 */
public final class LevenshteinSpace implements Space {
    /** For a text up to this length, a loop is faster than setting up a bulk copy. */
    private static final int LONGEST_COPIED_BY_LOOP = 24;

    private static final class TextPoint implements Point {
        final int[] codePoints;

        /** Made on first use, since only queries and pivots need it. */
        private volatile @Nullable EditPattern pattern;

        TextPoint(int[] codePoints) {
            this.codePoints = codePoints;
        }

        EditPattern pattern() {
            EditPattern known = pattern;
            if (known == null) {
                known = new EditPattern(codePoints);
                pattern = known;
            }
            return known;
        }
    }

    @Override
    public String name() {
        return "levenshtein";
    }

    @Override
    public Geometry geometry() {
        return Geometry.METRIC;
    }

    @Override
    public Set<Datum.Kind> kinds() {
        return Set.of(Datum.Kind.TEXT);
    }

    @Override
    public Point point(Datum datum) {
        check(datum);
        return new TextPoint(Normalizer.normalize(((Datum.Text) datum).text(), Normalizer.Form.NFC)
                .codePoints()
                .toArray());
    }

    @Override
    public double distance(Point query, Point object) {
        EditPattern pattern = ((TextPoint) query).pattern();
        int[] text = ((TextPoint) object).codePoints;
        return pattern.distance(text, text.length, Integer.MAX_VALUE, pattern.newScratch());
    }

    @Override
    public double relativeError(Point like) {
        return 0;
    }

    @Override
    public double indexCost(Point like) {
        return 20
                + 4.0
                        * ((TextPoint) like).codePoints.length
                        * ((TextPoint) like).pattern().words();
    }

    @Override
    public Int32Slice encode(Point point) {
        return Int32Slice.of(((TextPoint) point).codePoints);
    }

    @Override
    public Point decode(PointStore store, int slot) {
        return new TextPoint(store.readInts(slot));
    }

    @Override
    public void writeCandidateIndex(PointStore store, SectionAllocator allocator) {
        QGramIndex.write(store, allocator);
    }

    @Override
    public double candidateIndexBytes(PointStore store) {
        return QGramIndex.bytesPerObject(store.meanLength());
    }

    @Override
    public boolean prefersCandidateSource() {
        return true;
    }

    @Override
    public Optional<CandidateSource> candidateSource(Point query, PointStore store, int k, double radius) {
        return Optional.of(QGramIndex.source(((TextPoint) query).codePoints, store));
    }

    @Override
    public void sketch(PointStore store, SectionAllocator allocator) {
        Int32Slice bags = allocator.allocate((store.size() + BLOCK - 1L) / BLOCK * BLOCK * CharacterBags.INTS);
        for (int slot = 0; slot < store.size(); slot++) {
            int[] bag = CharacterBags.of(store.readInts(slot));
            for (int column = 0; column < bag.length; column++) {
                bags.putInt((slot / BLOCK * bag.length + column) * BLOCK + slot % BLOCK, bag[column]);
            }
        }
    }

    @Override
    public DistanceComputer distanceComputer(Point query, PointStore store) {
        EditPattern pattern = ((TextPoint) query).pattern();
        int[] bag = CharacterBags.of(((TextPoint) query).codePoints);
        int[] bags = new int[CharacterBags.INTS * BLOCK];
        long[] scratch = pattern.newScratch();
        return new DistanceComputer() {
            private int[] text = new int[64];

            @SuppressWarnings("UnusedVariable")
            private int prefetched;

            @Override
            public long shortlist(int first, long slots, double radius) {
                if (store.sketch().count() == 0) {
                    return slots;
                }
                store.sketch().read(first * CharacterBags.INTS, bags, 0, bags.length);
                return slots & BlockKernels.INSTANCE.withinBagDistance(bag, bags, (int) Math.min(radius, 1 << 20));
            }

            @Override
            public long noCloserThan(long slots, double radius) {
                return store.sketch().count() == 0
                        ? 0
                        : slots
                                & ~BlockKernels.INSTANCE.withinBagDistance(
                                        bag, bags, (int) Math.ceil(Math.min(radius, 1 << 20)) - 1);
            }

            @Override
            public void prefetch(int slot) {
                prefetched |= store.prefetch(slot, 0);
            }

            @Override
            public double distance(int slot, double radius) {
                int length = store.length(slot);
                if (Math.abs(length - pattern.length()) > radius) {
                    return Double.POSITIVE_INFINITY;
                }
                text = length <= text.length ? text : new int[2 * length];
                int start = store.start(slot);
                if (length > LONGEST_COPIED_BY_LOOP) {
                    store.records().read(start, text, 0, length);
                } else {
                    for (int i = 0; i < length; i++) {
                        text[i] = store.records().getInt(start + i);
                    }
                }
                return pattern.distance(text, length, (int) radius, scratch);
            }

            @Override
            public double cost() {
                double whole = 20 + 4.0 * store.meanLength() * pattern.words();
                return store.meanLength() < CharacterBags.MAX_SELECTIVE_LENGTH ? whole / 25 : whole;
            }
        };
    }
}
