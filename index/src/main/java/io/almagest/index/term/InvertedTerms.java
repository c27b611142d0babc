package io.almagest.index.term;

import io.almagest.index.memory.Int32Slice;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The terms of a sealed segment: a sorted dictionary, an inverted index and a forward index. A term's <em>ordinal</em>
 * is its position in the dictionary, so a range of terms is a range of ordinals. A selective condition is read from the
 * postings, and an unselective one is tested on the forward index for the few slots that need it. Immutable.
 */
public final class InvertedTerms implements TermTable {
    /** By ordinal: the term's length in bytes, and then its bytes. */
    private final Int32Lists dictionary;

    /** By ordinal: the slots that have the term, ascending. */
    private final Int32Lists postings;

    /** The forward index: the ordinals of each slot's terms. It has no lists if the segment has no terms. */
    private final Int32Lists ordinalsBySlot;

    /** Takes the sections that {@link TermMerger} allocated. */
    public InvertedTerms(Iterator<Int32Slice> sections) {
        this.dictionary = Int32Lists.read(sections);
        this.postings = Int32Lists.read(sections);
        this.ordinalsBySlot = Int32Lists.read(sections);
    }

    int size() {
        return dictionary.size();
    }

    byte[] term(int ordinal) {
        return dictionary.values().getByteString(dictionary.start(ordinal));
    }

    int[] ordinalsOf(int slot) {
        return size() == 0 ? new int[0] : ordinalsBySlot.get(slot);
    }

    @Override
    public TermSet of(int slot) {
        return size() == 0
                ? TermSet.NONE
                : new TermSet(
                        Arrays.stream(ordinalsOf(slot)).mapToObj(this::term).toArray(byte[][]::new));
    }

    @Override
    public long sizeInInts() {
        return dictionary.sizeInInts() + postings.sizeInInts() + ordinalsBySlot.sizeInInts();
    }

    @Override
    public Selector selector(Condition.AnyTermIn condition, int slots) {
        return new OrdinalRanges(condition.ranges(), slots);
    }

    @Override
    public Stream<Posting> postingPerGroup(UnaryOperator<byte[]> groupEnd, IntPredicate isLive, int slots) {
        return Stream.iterate(
                        firstLivePosting(0, isLive),
                        Optional::isPresent,
                        last -> firstLivePosting(
                                ceilingOrdinal(groupEnd.apply(last.orElseThrow().term())), isLive))
                .map(Optional::orElseThrow);
    }

    private Optional<Posting> firstLivePosting(int fromTerm, IntPredicate isLive) {
        for (int ordinal = fromTerm; ordinal < size(); ordinal++) {
            for (int at = postings.start(ordinal), end = postings.start(ordinal + 1); at < end; at++) {
                int slot = postings.values().getInt(at);
                if (isLive.test(slot)) {
                    return Optional.of(new Posting(term(ordinal), slot));
                }
            }
        }
        return Optional.empty();
    }

    /** The ordinal of the first term that is not less than {@code term}, or the number of terms if there is none. */
    private int ceilingOrdinal(byte[] term) {
        int low = 0;
        for (int high = size(); low < high; ) {
            int middle = (low + high) >>> 1;
            if (Arrays.compareUnsigned(term(middle), term) < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private final class OrdinalRanges extends Selector {
        /** The start and the exclusive end of each range of ordinals, strictly ascending. */
        private final int[] edges;

        private final long maxMatches;

        OrdinalRanges(List<Condition.TermRange> ranges, int slots) {
            super(slots);
            int[] found = new int[2 * ranges.size()];
            int count = 0;
            long postingCount = 0;
            for (Condition.TermRange span : ranges) {
                int from = ceilingOrdinal(span.from());
                int to = ceilingOrdinal(span.to());
                if (from < to) {
                    if (count == 0 || found[count - 1] < from) {
                        found[count] = from;
                        count += 2;
                    }
                    found[count - 1] = to;
                    postingCount += postings.start(to) - postings.start(from);
                }
            }
            this.edges = Arrays.copyOf(found, count);
            this.maxMatches = Math.min(slots, postingCount);
        }

        @Override
        public long maxMatches() {
            return maxMatches;
        }

        @Override
        boolean accepts(int slot) {
            if (edges.length == 0) {
                return false;
            }
            for (int at = ordinalsBySlot.start(slot), end = ordinalsBySlot.start(slot + 1); at < end; at++) {
                int ordinal = ordinalsBySlot.values().getInt(at);
                if (ordinal >= edges[0]
                        && ordinal < edges[edges.length - 1]
                        && (edges.length == 2 || isInRange(ordinal))) {
                    return true;
                }
            }
            return false;
        }

        private boolean isInRange(int ordinal) {
            int found = Arrays.binarySearch(edges, ordinal);
            return (found >= 0 ? found + 1 : ~found) % 2 == 1;
        }

        @Override
        public long[] select() {
            long[] bits = emptyBitset();
            for (int range = 0; range < edges.length; range += 2) {
                for (int at = postings.start(edges[range]), end = postings.start(edges[range + 1]); at < end; at++) {
                    int slot = postings.values().getInt(at);
                    bits[slot >>> 6] |= 1L << slot;
                }
            }
            return bits;
        }
    }
}
