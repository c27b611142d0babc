package io.almagest.index.term;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/** A filter in the index's form: a predicate on an object's id and terms. Immutable. */
public sealed interface Condition {
    boolean matches(String id, TermSet terms);

    /** The range of terms from {@code from}, inclusive, to {@code to}, exclusive, in unsigned byte order. */
    @SuppressWarnings("ArrayRecordComponent")
    record TermRange(byte[] from, byte[] to) {}

    /**
     * Matches an object with a term in any of the ranges. The constructor sorts the ranges and merges those that touch.
     */
    record AnyTermIn(List<TermRange> ranges) implements Condition {
        public AnyTermIn {
            List<TermRange> joined = new ArrayList<>();
            for (TermRange next : ranges.stream()
                    .filter(span -> Arrays.compareUnsigned(span.from(), span.to()) < 0)
                    .sorted(Comparator.comparing(TermRange::from, Arrays::compareUnsigned))
                    .toList()) {
                TermRange last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
                if (last == null || Arrays.compareUnsigned(last.to(), next.from()) < 0) {
                    joined.add(next);
                } else if (Arrays.compareUnsigned(last.to(), next.to()) < 0) {
                    joined.set(joined.size() - 1, new TermRange(last.from(), next.to()));
                }
            }
            ranges = List.copyOf(joined);
        }

        @Override
        public boolean matches(String id, TermSet terms) {
            return containsAny(terms);
        }

        boolean containsAny(TermSet terms) {
            for (byte[] term : terms.sorted) {
                int low = 0;
                for (int high = ranges.size(); low < high; ) {
                    int middle = (low + high) >>> 1;
                    if (Arrays.compareUnsigned(ranges.get(middle).to(), term) <= 0) {
                        low = middle + 1;
                    } else {
                        high = middle;
                    }
                }
                if (low < ranges.size()
                        && Arrays.compareUnsigned(ranges.get(low).from(), term) <= 0) {
                    return true;
                }
            }
            return false;
        }
    }

    /** Matches an object whose id is in the set. The set must not change afterwards. */
    record IdIn(Set<String> ids) implements Condition {
        @Override
        public boolean matches(String id, TermSet terms) {
            return ids.contains(id);
        }
    }

    /** A conjunction. There must be at least one part. */
    record All(List<Condition> parts) implements Condition {
        @Override
        public boolean matches(String id, TermSet terms) {
            return parts.stream().allMatch(part -> part.matches(id, terms));
        }
    }

    record Any(List<Condition> parts) implements Condition {
        @Override
        public boolean matches(String id, TermSet terms) {
            return parts.stream().anyMatch(part -> part.matches(id, terms));
        }
    }

    record Not(Condition negated) implements Condition {
        @Override
        public boolean matches(String id, TermSet terms) {
            return !negated.matches(id, terms);
        }
    }
}
