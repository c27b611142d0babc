package io.almagest.index.term;

import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The terms of a segment's slots. */
public sealed interface TermTable permits TermBuffer, InvertedTerms {
    Terms of(int slot);

    /** Prepares a test of terms for the first {@code slots} slots. */
    Selector selector(Condition.Within condition, int slots);

    /**
     * At least one posting for each group of terms that a live slot has.
     *
     * @param groupEnd gives a key between a term's group and the next, to which a sorted table skips
     */
    Stream<Posting> postingPerGroup(UnaryOperator<byte[]> groupEnd, IntPredicate isLive, int slots);

    /** About the words that it takes in a sealed segment. */
    long words();
}
