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
 * The terms of a sealed segment, numbered in order, so that a span of terms is a run of numbers. A rare condition is read
 * from the slots of its terms, and a common one is tested on the terms of a few slots. Immutable.
 */
public final class InvertedTerms implements TermTable {
    /** Each term's length in bytes, and then its bytes. */
    private final Int32Lists texts;

    private final Int32Lists slotsByTerm;

    /** Has no lists if there are no terms. */
    private final Int32Lists termsBySlot;

    /** Takes the sections that {@link TermMerger} allocated. */
    public InvertedTerms(Iterator<Int32Slice> sections) {
        this.texts = Int32Lists.read(sections);
        this.slotsByTerm = Int32Lists.read(sections);
        this.termsBySlot = Int32Lists.read(sections);
    }

    int size() {
        return texts.size();
    }

    byte[] term(int number) {
        int at = texts.start(number);
        return texts.words().readBytes(at + 1, texts.words().getInt(at));
    }

    int[] numbersOf(int slot) {
        return size() == 0 ? new int[0] : termsBySlot.get(slot);
    }

    @Override
    public Terms of(int slot) {
        return size() == 0
                ? Terms.NONE
                : new Terms(Arrays.stream(numbersOf(slot)).mapToObj(this::term).toArray(byte[][]::new));
    }

    @Override
    public long words() {
        return texts.totalWords() + slotsByTerm.totalWords() + termsBySlot.totalWords();
    }

    @Override
    public Selector selector(Condition.Within condition, int slots) {
        return new Runs(condition.spans(), slots);
    }

    @Override
    public Stream<Posting> postingPerGroup(UnaryOperator<byte[]> groupEnd, IntPredicate isLive, int slots) {
        return Stream.iterate(
                        firstLivePosting(0, isLive),
                        Optional::isPresent,
                        last -> firstLivePosting(
                                rankOf(groupEnd.apply(last.orElseThrow().term())), isLive))
                .map(Optional::orElseThrow);
    }

    private Optional<Posting> firstLivePosting(int fromTerm, IntPredicate isLive) {
        for (int number = fromTerm; number < size(); number++) {
            for (int at = slotsByTerm.start(number), end = slotsByTerm.start(number + 1); at < end; at++) {
                int slot = slotsByTerm.words().getInt(at);
                if (isLive.test(slot)) {
                    return Optional.of(new Posting(term(number), slot));
                }
            }
        }
        return Optional.empty();
    }

    /** The number of terms that come before this one. */
    private int rankOf(byte[] term) {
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

    private final class Runs extends Selector {
        /** Where each run of numbers starts, and where it ends, strictly ascending. */
        private final int[] edges;

        private final long most;

        Runs(List<Condition.Span> spans, int slots) {
            super(slots);
            int[] found = new int[2 * spans.size()];
            int count = 0;
            long postings = 0;
            for (Condition.Span span : spans) {
                int from = rankOf(span.from());
                int to = rankOf(span.to());
                if (from < to) {
                    if (count == 0 || found[count - 1] < from) {
                        found[count] = from;
                        count += 2;
                    }
                    found[count - 1] = to;
                    postings += slotsByTerm.start(to) - slotsByTerm.start(from);
                }
            }
            this.edges = Arrays.copyOf(found, count);
            this.most = Math.min(slots, postings);
        }

        @Override
        public long most() {
            return most;
        }

        @Override
        boolean accepts(int slot) {
            if (edges.length == 0) {
                return false;
            }
            for (int at = termsBySlot.start(slot), end = termsBySlot.start(slot + 1); at < end; at++) {
                int number = termsBySlot.words().getInt(at);
                if (number >= edges[0] && number < edges[edges.length - 1] && (edges.length == 2 || isInRun(number))) {
                    return true;
                }
            }
            return false;
        }

        private boolean isInRun(int number) {
            int found = Arrays.binarySearch(edges, number);
            return (found >= 0 ? found + 1 : ~found) % 2 == 1;
        }

        @Override
        public long[] select() {
            long[] bits = noSlots();
            for (int run = 0; run < edges.length; run += 2) {
                for (int at = slotsByTerm.start(edges[run]), end = slotsByTerm.start(edges[run + 1]); at < end; at++) {
                    int slot = slotsByTerm.words().getInt(at);
                    bits[slot >>> 6] |= 1L << slot;
                }
            }
            return bits;
        }
    }
}
