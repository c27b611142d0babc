package io.almagest.index.term;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/** A filter in the index's form: a predicate on an object's id and terms. Immutable. */
public sealed interface Condition {
    boolean holds(String id, Terms terms);

    /** The range of terms from {@code from}, inclusive, to {@code to}, exclusive, in unsigned byte order. */
    @SuppressWarnings("ArrayRecordComponent")
    record Span(byte[] from, byte[] to) {}

    /**
     * Matches an object with a term in any of the ranges. The constructor sorts the ranges and merges those that touch.
     */
    record Within(List<Span> spans) implements Condition {
        public Within {
            List<Span> joined = new ArrayList<>();
            for (Span next : spans.stream()
                    .filter(span -> Arrays.compareUnsigned(span.from(), span.to()) < 0)
                    .sorted(Comparator.comparing(Span::from, Arrays::compareUnsigned))
                    .toList()) {
                Span last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
                if (last == null || Arrays.compareUnsigned(last.to(), next.from()) < 0) {
                    joined.add(next);
                } else if (Arrays.compareUnsigned(last.to(), next.to()) < 0) {
                    joined.set(joined.size() - 1, new Span(last.from(), next.to()));
                }
            }
            spans = List.copyOf(joined);
        }

        @Override
        public boolean holds(String id, Terms terms) {
            return containsAny(terms);
        }

        boolean containsAny(Terms terms) {
            for (byte[] term : terms.sorted) {
                int low = 0;
                for (int high = spans.size(); low < high; ) {
                    int middle = (low + high) >>> 1;
                    if (Arrays.compareUnsigned(spans.get(middle).to(), term) <= 0) {
                        low = middle + 1;
                    } else {
                        high = middle;
                    }
                }
                if (low < spans.size() && Arrays.compareUnsigned(spans.get(low).from(), term) <= 0) {
                    return true;
                }
            }
            return false;
        }
    }

    /** Matches an object whose id is in the set. The set must not change afterwards. */
    record IdIn(Set<String> ids) implements Condition {
        @Override
        public boolean holds(String id, Terms terms) {
            return ids.contains(id);
        }
    }

    /** A conjunction. There must be at least one part. */
    record All(List<Condition> parts) implements Condition {
        @Override
        public boolean holds(String id, Terms terms) {
            return parts.stream().allMatch(part -> part.holds(id, terms));
        }
    }

    record Any(List<Condition> parts) implements Condition {
        @Override
        public boolean holds(String id, Terms terms) {
            return parts.stream().anyMatch(part -> part.holds(id, terms));
        }
    }

    record Not(Condition negated) implements Condition {
        @Override
        public boolean holds(String id, Terms terms) {
            return !negated.holds(id, terms);
        }
    }
}
