package io.almagest.index.term;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** A condition, prepared for one segment. It can test a few slots, or list all that pass. Immutable. */
public abstract class Selector {
    private final int slots;

    Selector(int slots) {
        this.slots = slots;
    }

    /**
     * Prepares a condition for the first {@code slots} slots of a segment.
     *
     * @param slotsOf gives those of them that hold any of some ids, ascending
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
            return not(prepare.apply(not.opposite()), slots);
        }
        if (condition instanceof Condition.IdIn idIn) {
            return listed(slotsOf.apply(idIn.ids()), slots);
        }
        return terms.selector((Condition.Within) condition, slots);
    }

    /** No more slots pass than this, which it knows at once. */
    public abstract long most();

    abstract boolean accepts(int slot);

    /** Those that pass of slots 64·block + i, for each bit i. */
    public final long among(int block, long candidates) {
        long passed = 0;
        for (; candidates != 0; candidates &= candidates - 1) {
            passed |=
                    accepts(block * Long.SIZE + Long.numberOfTrailingZeros(candidates)) ? candidates & -candidates : 0;
        }
        return passed;
    }

    /** A bit for each slot that passes. */
    public long[] select() {
        long[] bits = noSlots();
        Arrays.setAll(bits, block -> among(block, existingIn(block)));
        return bits;
    }

    final long[] noSlots() {
        return new long[(slots + Long.SIZE - 1) / Long.SIZE];
    }

    final long existingIn(int block) {
        return -1L >>> Math.max(0, (block + 1) * Long.SIZE - slots);
    }

    private static Selector listed(int[] ascending, int slots) {
        return new Selector(slots) {
            @Override
            public long most() {
                return ascending.length;
            }

            @Override
            boolean accepts(int slot) {
                return Arrays.binarySearch(ascending, slot) >= 0;
            }

            @Override
            public long[] select() {
                long[] bits = noSlots();
                for (int slot : ascending) {
                    bits[slot >>> 6] |= 1L << slot;
                }
                return bits;
            }
        };
    }

    /** Lists the slots of the rarest part, and tests those for the others. */
    private static Selector all(List<Selector> parts, int slots) {
        Selector[] rarestFirst =
                parts.stream().sorted(Comparator.comparingLong(Selector::most)).toArray(Selector[]::new);
        return new Selector(slots) {
            @Override
            public long most() {
                return rarestFirst[0].most();
            }

            @Override
            boolean accepts(int slot) {
                for (Selector part : rarestFirst) {
                    if (!part.accepts(slot)) {
                        return false;
                    }
                }
                return true;
            }

            @Override
            public long[] select() {
                long[] bits = rarestFirst[0].select();
                for (Selector part : Arrays.asList(rarestFirst).subList(1, rarestFirst.length)) {
                    Arrays.setAll(bits, block -> part.among(block, bits[block]));
                }
                return bits;
            }
        };
    }

    private static Selector any(List<Selector> parts, int slots) {
        long most = Math.min(slots, parts.stream().mapToLong(Selector::most).sum());
        return new Selector(slots) {
            @Override
            public long most() {
                return most;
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
                long[] bits = noSlots();
                for (Selector part : parts) {
                    long[] more = part.select();
                    Arrays.setAll(bits, block -> bits[block] | more[block]);
                }
                return bits;
            }
        };
    }

    private static Selector not(Selector opposite, int slots) {
        return new Selector(slots) {
            @Override
            public long most() {
                return slots;
            }

            @Override
            boolean accepts(int slot) {
                return !opposite.accepts(slot);
            }

            @Override
            public long[] select() {
                long[] bits = opposite.select();
                Arrays.setAll(bits, block -> ~bits[block] & existingIn(block));
                return bits;
            }
        };
    }
}
