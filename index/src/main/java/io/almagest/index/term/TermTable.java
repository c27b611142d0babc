package io.almagest.index.term;

import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The terms of a segment's slots. */
public sealed interface TermTable permits TermBuffer, InvertedTerms {
    TermSet of(int slot);

    /** Prepares a condition on terms for the first {@code slots} slots. */
    Selector selector(Condition.AnyTermIn condition, int slots);

    /**
     * Returns at least one posting for each group of terms that occurs in a live slot. A group is a range of terms.
     *
     * @param groupEnd gives a key between a term's group and the next, to which a sorted table seeks
     */
    Stream<Posting> postingPerGroup(UnaryOperator<byte[]> groupEnd, IntPredicate isLive, int slots);

    /** Roughly how many ints the table takes in a sealed segment. */
    long sizeInInts();
}
