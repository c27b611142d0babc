package io.almagest.index.term;

/** The terms of a segment's slots. */
public sealed interface TermTable permits TermBuffer, InvertedTerms {
    Terms of(int slot);

    /** Prepares a condition for the first {@code slots} slots. */
    Selector selector(Condition condition, int slots);

    /** About the words that it takes in a sealed segment. */
    long words();
}
