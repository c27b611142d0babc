package io.almagest.index.segment;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The ids of a segment's slots, and the slot of each id. */
sealed interface IdTable {
    String get(int slot);

    /** The id's latest slot, or −1. */
    int slotOf(String id);

    /** Those of the first {@code slots} slots, live or not, that hold any of these ids, ascending. For any thread. */
    default int[] slotsOf(Set<String> wanted, int slots) {
        return IntStream.range(0, slots)
                .filter(slot -> wanted.contains(get(slot)))
                .toArray();
    }

    /** Of the slots {@code first} + i, for each bit i, those whose ids sort after this id; none if that is slow to tell. */
    default long after(int first, long slots, byte[] id) {
        return 0;
    }

    default int prefetch(int slot) {
        return 0;
    }

    /** The size of the ids in a sealed segment, in 32-bit words. */
    long sizeInInts();

    /** The ids of a write buffer. One thread appends and looks up; any may read a slot that was published to it. */
    final class Growing implements IdTable {
        private final String[] ids;
        private final Map<String, Integer> slots = new HashMap<>();
        private int size;
        private long words;

        Growing(int capacity) {
            this.ids = new String[capacity];
        }

        void add(String id) {
            slots.put(id, size);
            ids[size++] = id;
            words += 10 + id.length();
        }

        @Override
        public String get(int slot) {
            return ids[slot];
        }

        @Override
        public int slotOf(String id) {
            return slots.getOrDefault(id, -1);
        }

        @Override
        public long sizeInInts() {
            return words;
        }
    }

    /**
     * Distinct ids, packed.
     *
     * @param prefixes each id's first four bytes, as a number that sorts as they do
     * @param texts each id's length in bytes, and then its UTF-8
     * @param table open addressing, at most half full: pairs of a hash and slot + 1
     */
    record Packed(Int32Slice starts, Int32Slice prefixes, Int32Slice texts, Int32Slice table) implements IdTable {
        static void write(int count, IntFunction<String> idOf, SectionAllocator allocator) {
            Int32Slice starts = allocator.allocate(count);
            Int32Slice prefixes = allocator.allocate(count);
            long length = 0;
            for (int slot = 0; slot < count; slot++) {
                length += Int32Slice.sizeOfByteString(idOf.apply(slot).getBytes(UTF_8).length);
            }
            Int32Slice texts = allocator.allocate(length);
            Packed packed = new Packed(starts, prefixes, texts, allocator.allocate(8L * Integer.highestOneBit(count)));
            for (int slot = 0, at = 0; slot < count; slot++) {
                String id = idOf.apply(slot);
                byte[] text = id.getBytes(UTF_8);
                starts.putInt(slot, at);
                prefixes.putInt(slot, prefixOf(text));
                at = texts.putByteString(at, text);
                int position = packed.positionOf(id);
                packed.table.putInt(position, id.hashCode());
                packed.table.putInt(position + 1, slot + 1);
            }
        }

        static Packed read(Iterator<Int32Slice> sections) {
            return new Packed(sections.next(), sections.next(), sections.next(), sections.next());
        }

        @Override
        public String get(int slot) {
            return new String(texts.getByteString(starts.getInt(slot)), UTF_8);
        }

        @Override
        public int slotOf(String id) {
            return table.getInt(positionOf(id) + 1) - 1;
        }

        /** Looks each id up, unless there are more ids than slots. */
        @Override
        public int[] slotsOf(Set<String> wanted, int slots) {
            return wanted.size() > slots
                    ? IdTable.super.slotsOf(wanted, slots)
                    : wanted.stream()
                            .mapToInt(this::slotOf)
                            .filter(slot -> slot >= 0)
                            .sorted()
                            .toArray();
        }

        private static int prefixOf(byte[] text) {
            int prefix = 0;
            for (int i = 0; i < Integer.BYTES; i++) {
                prefix = (prefix << 8) | (i < text.length ? text[i] & 0xFF : 0);
            }
            return prefix;
        }

        @Override
        public long after(int first, long slots, byte[] id) {
            long prefix = Integer.toUnsignedLong(prefixOf(id));
            long after = 0;
            for (; slots != 0; slots &= slots - 1) {
                int slot = first + Long.numberOfTrailingZeros(slots);
                long order = prefix - Integer.toUnsignedLong(prefixes.getInt(slot));
                after |= slots & -slots & (order == 0 && follows(slot, id) ? -1 : order >> 63);
            }
            return after;
        }

        private boolean follows(int slot, byte[] id) {
            return Arrays.compareUnsigned(texts.getByteString(starts.getInt(slot)), id) > 0;
        }

        @Override
        public int prefetch(int slot) {
            return texts.getInt(starts.getInt(slot));
        }

        private int positionOf(String id) {
            int mask = table.count() - 1;
            int position = ((id.hashCode() * 0x9E3779B9) >>> Integer.numberOfLeadingZeros(mask)) & ~1;
            while (table.getInt(position + 1) != 0
                    && !(table.getInt(position) == id.hashCode()
                            && get(table.getInt(position + 1) - 1).equals(id))) {
                position = (position + 2) & mask;
            }
            return position;
        }

        @Override
        public long sizeInInts() {
            return 2L * starts.count() + texts.count() + table.count();
        }
    }
}
