package io.almagest.index.term;

import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** One object's terms, distinct and in unsigned order. Immutable. */
public final class TermSet {
    public static final TermSet NONE = new TermSet(new byte[0][]);

    final byte[][] sorted;

    TermSet(byte[][] sorted) {
        this.sorted = sorted;
    }

    /** Sorts the terms and drops duplicates. The arrays must not change afterwards. */
    public static TermSet of(List<byte[]> terms) {
        if (terms.isEmpty()) {
            return NONE;
        }
        SortedSet<byte[]> distinct = new TreeSet<>(Arrays::compareUnsigned);
        distinct.addAll(terms);
        return new TermSet(distinct.toArray(byte[][]::new));
    }

    /** The position of the first term that is not less than {@code term}. */
    int ceilingOrdinal(byte[] term) {
        int found = Arrays.binarySearch(sorted, term, Arrays::compareUnsigned);
        return found < 0 ? ~found : found;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof TermSet terms && Arrays.deepEquals(sorted, terms.sorted);
    }

    @Override
    public int hashCode() {
        return Arrays.deepHashCode(sorted);
    }
}
