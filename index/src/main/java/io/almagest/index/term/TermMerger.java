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

    /** Appends a slot to the new segment, with the terms of {@code slot} in {@code table}. */
    public void add(TermTable table, int slot) {
        Source source = sources.computeIfAbsent(table, Source::of);
        for (int ordinal : source.ordinalsOf.apply(slot)) {
            source.frequencies[ordinal]++;
        }
        sourceOfSlot.add(source);
        slotsInSources.add(slot);
    }

    public void write(SectionAllocator allocator) {
        int[] lengths = assignOrdinals();
        Int32Lists dictionary = Int32Lists.allocate(lengths, allocator);
        int[] frequencies = new int[lengths.length];
        for (Source source : sources.values()) {
            for (source.rewind(); source.advance(); ) {
                int ordinal = source.newOrdinals[source.at];
                frequencies[ordinal] += source.frequencies[source.at];
                dictionary.values().putInt(dictionary.start(ordinal), source.current.length);
                dictionary.values().write(dictionary.start(ordinal) + 1, source.current);
            }
        }
        int[] slots = lengths.length == 0 ? new int[0] : slotsInSources.build().toArray();
        Int32Lists postings = Int32Lists.allocate(frequencies, allocator);
        Int32Lists ordinalsBySlot = Int32Lists.allocate(
                IntStream.range(0, slots.length)
                        .map(slot -> sourceOfSlot.get(slot).ordinalsOf.apply(slots[slot]).length)
                        .toArray(),
                allocator);
        for (int slot = 0, at = 0; slot < slots.length; slot++) {
            Source source = sourceOfSlot.get(slot);
            for (int old : source.ordinalsOf.apply(slots[slot])) {
                int ordinal = source.newOrdinals[old];
                ordinalsBySlot.values().putInt(at++, ordinal);
                postings.values().putInt(postings.start(ordinal + 1) - frequencies[ordinal]--, slot);
            }
        }
    }

    /**
     * Gives each distinct term in use its ordinal in the new segment, and returns the ints that each takes in the
     * dictionary.
     */
    private int[] assignOrdinals() {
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
            least.newOrdinals[least.at] = count - 1;
            if (least.advance()) {
                heads.add(least);
            }
        }
        return lengths.build().toArray();
    }

    /** A source table's terms by ordinal, and a cursor over the terms that the added slots use. */
    private static final class Source {
        final IntFunction<byte[]> term;
        final IntFunction<int[]> ordinalsOf;
        final int[] frequencies;
        final int[] newOrdinals;
        int at = -1;
        byte[] current = {};

        Source(int size, IntFunction<byte[]> term, IntFunction<int[]> ordinalsOf) {
            this.term = term;
            this.ordinalsOf = ordinalsOf;
            this.frequencies = new int[size];
            this.newOrdinals = new int[size];
        }

        static Source of(TermTable table) {
            if (table instanceof InvertedTerms sealed) {
                return new Source(sealed.size(), sealed::term, sealed::ordinalsOf);
            }
            TermSet all = ((TermBuffer) table).dictionary();
            return new Source(
                    all.sorted.length,
                    ordinal -> all.sorted[ordinal],
                    slot -> Arrays.stream(table.of(slot).sorted)
                            .mapToInt(all::ceilingOrdinal)
                            .toArray());
        }

        void rewind() {
            at = -1;
        }

        boolean advance() {
            do {
                at++;
            } while (at < frequencies.length && frequencies[at] == 0);
            if (at < frequencies.length) {
                current = term.apply(at);
            }
            return at < frequencies.length;
        }
    }
}
