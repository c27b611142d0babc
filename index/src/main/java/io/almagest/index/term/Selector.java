package io.almagest.index.term;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * A {@link Condition} prepared for one segment. It can test single slots, for a post-filter, or list all the matching
 * slots, for a pre-filter. Immutable.
 */
public abstract class Selector {
    private final int slots;

    Selector(int slots) {
        this.slots = slots;
    }

    /**
     * Prepares a condition for the first {@code slots} slots of a segment.
     *
     * @param slotsOf gives the slots among those that hold any of a set of ids, ascending
     */
    public static Selector of(Condition condition, TermTable terms, Function<Set<String>, int[]> slotsOf, int slots) {
        Function<Condition, Selector> prepare = part -> of(part, terms, slotsOf, slots);
        if (condition instanceof Condition.All all) {
            return all(all.parts().stream().map(prepare).toList(), slots);
        }
        if (condition instanceof Condition.Any any) {
            return any(any.parts().stream().map(prepare).toList(), slots);
        }
        if (condition instanceof Condition.Not not) {
            return not(prepare.apply(not.negated()), slots);
        }
        if (condition instanceof Condition.IdIn idIn) {
            return ofSlots(slotsOf.apply(idIn.ids()), slots);
        }
        return terms.selector((Condition.AnyTermIn) condition, slots);
    }

    /**
     * An upper bound on the number of matching slots, in constant time. It estimates the selectivity, like Lucene's
     * {@code cost()}.
     */
    public abstract long maxMatches();

    abstract boolean accepts(int slot);

    /** Returns the candidates that match. Bit i stands for slot 64·block + i. */
    public final long matchesAmong(int block, long candidates) {
        long passed = 0;
        for (; candidates != 0; candidates &= candidates - 1) {
            passed |=
                    accepts(block * Long.SIZE + Long.numberOfTrailingZeros(candidates)) ? candidates & -candidates : 0;
        }
        return passed;
    }

    /** Returns a bitset of all the matching slots. */
    public long[] select() {
        long[] bits = emptyBitset();
        Arrays.setAll(bits, block -> matchesAmong(block, slotMask(block)));
        return bits;
    }

    final long[] emptyBitset() {
        return new long[(slots + Long.SIZE - 1) / Long.SIZE];
    }

    /** A bit for each slot that exists in the block; the last block may be partial. */
    final long slotMask(int block) {
        return -1L >>> Math.max(0, (block + 1) * Long.SIZE - slots);
    }

    private static Selector ofSlots(int[] ascending, int slots) {
        return new Selector(slots) {
            @Override
            public long maxMatches() {
                return ascending.length;
            }

            @Override
            boolean accepts(int slot) {
                return Arrays.binarySearch(ascending, slot) >= 0;
            }

            @Override
            public long[] select() {
                long[] bits = emptyBitset();
                for (int slot : ascending) {
                    bits[slot >>> 6] |= 1L << slot;
                }
                return bits;
            }
        };
    }

    /** A conjunction. It lists the matches of the most selective part, and tests only those against the other parts. */
    private static Selector all(List<Selector> parts, int slots) {
        Selector[] bySelectivity = parts.stream()
                .sorted(Comparator.comparingLong(Selector::maxMatches))
                .toArray(Selector[]::new);
        return new Selector(slots) {
            @Override
            public long maxMatches() {
                return bySelectivity[0].maxMatches();
            }

            @Override
            boolean accepts(int slot) {
                for (Selector part : bySelectivity) {
                    if (!part.accepts(slot)) {
                        return false;
                    }
                }
                return true;
            }

            @Override
            public long[] select() {
                long[] bits = bySelectivity[0].select();
                for (Selector part : Arrays.asList(bySelectivity).subList(1, bySelectivity.length)) {
                    Arrays.setAll(bits, block -> part.matchesAmong(block, bits[block]));
                }
                return bits;
            }
        };
    }

    private static Selector any(List<Selector> parts, int slots) {
        long maxMatches =
                Math.min(slots, parts.stream().mapToLong(Selector::maxMatches).sum());
        return new Selector(slots) {
            @Override
            public long maxMatches() {
                return maxMatches;
            }

            @Override
            boolean accepts(int slot) {
                for (Selector part : parts) {
                    if (part.accepts(slot)) {
                        return true;
                    }
                }
                return false;
            }

            @Override
            public long[] select() {
                long[] bits = emptyBitset();
                for (Selector part : parts) {
                    long[] more = part.select();
                    Arrays.setAll(bits, block -> bits[block] | more[block]);
                }
                return bits;
            }
        };
    }

    private static Selector not(Selector negated, int slots) {
        return new Selector(slots) {
            @Override
            public long maxMatches() {
                return slots;
            }

            @Override
            boolean accepts(int slot) {
                return !negated.accepts(slot);
            }

            @Override
            public long[] select() {
                long[] bits = negated.select();
                Arrays.setAll(bits, block -> ~bits[block] & slotMask(block));
                return bits;
            }
        };
    }
}
