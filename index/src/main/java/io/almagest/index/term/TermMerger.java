package io.almagest.index.term;

import io.almagest.index.memory.SectionAllocator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Writes the {@link InvertedTerms} of a new segment, by merging the sorted terms of its sources. For one use. */
public final class TermMerger {
    private final IdentityHashMap<TermTable, Source> sources = new IdentityHashMap<>();
    private final List<Source> sourceOfSlot = new ArrayList<>();
    private final IntStream.Builder slotsInSources = IntStream.builder();

    /** Gives the next slot the terms of a slot of another table. */
    public void add(TermTable table, int slot) {
        Source source = sources.computeIfAbsent(table, Source::of);
        for (int number : source.numbersOf.apply(slot)) {
            source.uses[number]++;
        }
        sourceOfSlot.add(source);
        slotsInSources.add(slot);
    }

    public void write(SectionAllocator allocator) {
        int[] lengths = renumber();
        Int32Lists texts = Int32Lists.allocate(lengths, allocator);
        int[] uses = new int[lengths.length];
        for (Source source : sources.values()) {
            for (source.rewind(); source.advance(); ) {
                int number = source.renumbered[source.at];
                uses[number] += source.uses[source.at];
                texts.words().putInt(texts.start(number), source.current.length);
                texts.words().write(texts.start(number) + 1, source.current);
            }
        }
        int[] slots = lengths.length == 0 ? new int[0] : slotsInSources.build().toArray();
        Int32Lists slotsByTerm = Int32Lists.allocate(uses, allocator);
        Int32Lists termsBySlot = Int32Lists.allocate(
                IntStream.range(0, slots.length)
                        .map(slot -> sourceOfSlot.get(slot).numbersOf.apply(slots[slot]).length)
                        .toArray(),
                allocator);
        for (int slot = 0, at = 0; slot < slots.length; slot++) {
            Source source = sourceOfSlot.get(slot);
            for (int old : source.numbersOf.apply(slots[slot])) {
                int number = source.renumbered[old];
                termsBySlot.words().putInt(at++, number);
                slotsByTerm.words().putInt(slotsByTerm.start(number + 1) - uses[number]--, slot);
            }
        }
    }

    /** Numbers the distinct terms that are in use, and returns the words that each takes. */
    private int[] renumber() {
        PriorityQueue<Source> heads = new PriorityQueue<>((a, b) -> Arrays.compareUnsigned(a.current, b.current));
        sources.values().stream().filter(Source::advance).forEach(heads::add);
        IntStream.Builder lengths = IntStream.builder();
        byte[] last = null;
        for (int count = 0; !heads.isEmpty(); ) {
            Source least = heads.remove();
            if (!Arrays.equals(last, least.current)) {
                last = least.current;
                lengths.add(1 + (last.length + 3) / Integer.BYTES);
                count++;
            }
            least.renumbered[least.at] = count - 1;
            if (least.advance()) {
                heads.add(least);
            }
        }
        return lengths.build().toArray();
    }

    /** A table's terms by number, and a cursor over those that are in use. */
    private static final class Source {
        final IntFunction<byte[]> term;
        final IntFunction<int[]> numbersOf;
        final int[] uses;
        final int[] renumbered;
        int at = -1;
        byte[] current = {};

        Source(int size, IntFunction<byte[]> term, IntFunction<int[]> numbersOf) {
            this.term = term;
            this.numbersOf = numbersOf;
            this.uses = new int[size];
            this.renumbered = new int[size];
        }

        static Source of(TermTable table) {
            if (table instanceof InvertedTerms sealed) {
                return new Source(sealed.size(), sealed::term, sealed::numbersOf);
            }
            Terms all = ((TermBuffer) table).dictionary();
            return new Source(
                    all.sorted.length,
                    number -> all.sorted[number],
                    slot -> Arrays.stream(table.of(slot).sorted)
                            .mapToInt(all::rankOf)
                            .toArray());
        }

        void rewind() {
            at = -1;
        }

        boolean advance() {
            do {
                at++;
            } while (at < uses.length && uses[at] == 0);
            if (at < uses.length) {
                current = term.apply(at);
            }
            return at < uses.length;
        }
    }
}
