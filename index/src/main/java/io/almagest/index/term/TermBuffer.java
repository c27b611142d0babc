package io.almagest.index.term;

import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The terms of a write buffer, with no inverted index. One thread appends; any may read a slot that was published to
 * it.
 */
public final class TermBuffer implements TermTable {
    private final TermSet[] bySlot;
    private int size;
    private long sizeInInts;

    public TermBuffer(int capacity) {
        this.bySlot = new TermSet[capacity];
    }

    public void add(TermSet terms) {
        bySlot[size++] = terms;
        for (byte[] term : terms.sorted) {
            sizeInInts += 6 + term.length / Integer.BYTES;
        }
    }

    @Override
    public TermSet of(int slot) {
        return bySlot[slot];
    }

    /** The distinct terms of all the slots. Call it only after the last {@link #add}. */
    TermSet dictionary() {
        return TermSet.of(Arrays.stream(bySlot, 0, size)
                .flatMap(terms -> Arrays.stream(terms.sorted))
                .toList());
    }

    @Override
    public Selector selector(Condition.AnyTermIn condition, int slots) {
        return new Selector(slots) {
            @Override
            public long maxMatches() {
                return slots;
            }

            @Override
            boolean accepts(int slot) {
                return condition.containsAny(bySlot[slot]);
            }
        };
    }

    @Override
    public Stream<Posting> postingPerGroup(UnaryOperator<byte[]> groupEnd, IntPredicate isLive, int slots) {
        return IntStream.range(0, slots)
                .filter(isLive)
                .boxed()
                .flatMap(slot -> Arrays.stream(bySlot[slot].sorted).map(term -> new Posting(term, slot)));
    }

    @Override
    public long sizeInInts() {
        return sizeInInts;
    }
}
