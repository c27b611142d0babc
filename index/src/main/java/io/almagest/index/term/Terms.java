package io.almagest.index.term;

import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** One object's terms, distinct and in unsigned order. Immutable. */
public final class Terms {
    public static final Terms NONE = new Terms(new byte[0][]);

    final byte[][] sorted;

    Terms(byte[][] sorted) {
        this.sorted = sorted;
    }

    /** Sorts the terms and drops duplicates. The arrays must not change afterwards. */
    public static Terms of(List<byte[]> terms) {
        SortedSet<byte[]> distinct = new TreeSet<>(Arrays::compareUnsigned);
        distinct.addAll(terms);
        return distinct.isEmpty() ? NONE : new Terms(distinct.toArray(byte[][]::new));
    }

    /** The position of the first term that is not less than {@code term}. */
    int ceilingOrdinal(byte[] term) {
        int found = Arrays.binarySearch(sorted, term, Arrays::compareUnsigned);
        return found < 0 ? ~found : found;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Terms terms && Arrays.deepEquals(sorted, terms.sorted);
    }

    @Override
    public int hashCode() {
        return Arrays.deepHashCode(sorted);
    }
}
