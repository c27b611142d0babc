package io.almagest.index.term;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.PriorityQueue;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;

/** Writes the {@link InvertedTerms} of a new segment, by merging the sorted terms of its sources. For one use. */
public final class TermMerger {
    private final int slots;
    private final IntFunction<TermTable> tableOf;
    private final IntUnaryOperator slotInTable;
    private final SectionAllocator allocator;
    private final Workspace workspace;
    private final IdentityHashMap<TermTable, Source> sources = new IdentityHashMap<>();

    /** Each of the new segment's slots takes the terms of some slot in some table. */
    public TermMerger(
            int slots, IntFunction<TermTable> tableOf, IntUnaryOperator slotInTable, SectionAllocator allocator) {
        this.slots = slots;
        this.tableOf = tableOf;
        this.slotInTable = slotInTable;
        this.allocator = allocator;
        this.workspace = allocator.workspace();
    }

    public void write() {
        long termsInUse = countFrequencies();
        Int32Slice lengths = workspace.allocate(termsInUse);
        int terms = assignOrdinals(lengths);
        Int32Lists dictionary = Int32Lists.allocate(terms, lengths::getInt, allocator);
        Int32Slice frequencies = workspace.allocate(terms);
        for (Source source : sources.values()) {
            for (source.rewind(); source.advance(); ) {
                int ordinal = source.newOrdinals.getInt(source.at);
                frequencies.add(ordinal, source.frequencies.getInt(source.at));
                dictionary.values().putByteString(dictionary.start(ordinal), source.current);
            }
        }
        Int32Lists postings = Int32Lists.allocate(terms, frequencies::getInt, allocator);
        Int32Lists ordinalsBySlot =
                Int32Lists.allocate(terms == 0 ? 0 : slots, slot -> oldOrdinals(slot).length, allocator);
        for (int slot = 0, at = 0; slot < ordinalsBySlot.size(); slot++) {
            workspace.checkpoint(slot);
            Source source = sourceOf(slot);
            for (int old : oldOrdinals(slot)) {
                int ordinal = source.newOrdinals.getInt(old);
                ordinalsBySlot.values().putInt(at++, ordinal);
                postings.values().putInt(postings.start(ordinal + 1) - frequencies.add(ordinal, -1) - 1, slot);
            }
        }
    }

    private Source sourceOf(int slot) {
        return sources.computeIfAbsent(tableOf.apply(slot), table -> Source.of(table, workspace));
    }

    private int[] oldOrdinals(int slot) {
        return sourceOf(slot).ordinalsOf.apply(slotInTable.applyAsInt(slot));
    }

    /** Counts the slots that have each term of each source, and returns how many of those terms some slot has. */
    private long countFrequencies() {
        long inUse = 0;
        for (int slot = 0; slot < slots; slot++) {
            workspace.checkpoint(slot);
            for (int ordinal : oldOrdinals(slot)) {
                inUse += sourceOf(slot).frequencies.add(ordinal, 1) == 1 ? 1 : 0;
            }
        }
        return inUse;
    }

    /**
     * Gives each distinct term in use its ordinal in the new segment, and fills in the ints that each takes in the dictionary.
     * Returns their number.
     */
    private int assignOrdinals(Int32Slice lengths) {
        PriorityQueue<Source> heads = new PriorityQueue<>((a, b) -> Arrays.compareUnsigned(a.current, b.current));
        sources.values().stream().filter(Source::advance).forEach(heads::add);
        int count = 0;
        for (byte[] last = null; !heads.isEmpty(); ) {
            Source least = heads.remove();
            if (!Arrays.equals(last, least.current)) {
                last = least.current;
                workspace.checkpoint(count);
                lengths.putInt(count++, Int32Slice.sizeOfByteString(last.length));
            }
            least.newOrdinals.putInt(least.at, count - 1);
            if (least.advance()) {
                heads.add(least);
            }
        }
        return count;
    }

    /** A source table's terms by ordinal, and a cursor over the terms that the new segment uses. */
    private static final class Source {
        final IntFunction<byte[]> term;
        final IntFunction<int[]> ordinalsOf;
        final Int32Slice frequencies;
        final Int32Slice newOrdinals;
        int at = -1;
        byte[] current = {};

        Source(int size, IntFunction<byte[]> term, IntFunction<int[]> ordinalsOf, Workspace workspace) {
            this.term = term;
            this.ordinalsOf = ordinalsOf;
            this.frequencies = workspace.allocate(size);
            this.newOrdinals = workspace.allocate(size);
        }

        static Source of(TermTable table, Workspace workspace) {
            if (table instanceof InvertedTerms sealed) {
                return new Source(sealed.size(), sealed::term, sealed::ordinalsOf, workspace);
            }
            TermSet all = ((TermBuffer) table).dictionary();
            return new Source(
                    all.sorted.length,
                    ordinal -> all.sorted[ordinal],
                    slot -> {
                        byte[][] terms = table.of(slot).sorted;
                        int[] ordinals = new int[terms.length];
                        Arrays.setAll(ordinals, i -> all.ceilingOrdinal(terms[i]));
                        return ordinals;
                    },
                    workspace);
        }

        void rewind() {
            at = -1;
        }

        boolean advance() {
            do {
                at++;
            } while (at < frequencies.count() && frequencies.getInt(at) == 0);
            if (at < frequencies.count()) {
                current = term.apply(at);
            }
            return at < frequencies.count();
        }
    }
}
