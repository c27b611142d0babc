package io.almagest.index.segment;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.memory.Arena;
import io.almagest.index.memory.Words;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** The ids of a segment's slots, and the slot of each id. */
sealed interface Ids {
    String get(int slot);

    /** The id's latest slot, or −1. */
    int slotOf(String id);

    /** Whether a slot's id surely comes after this UTF-8. It may say no when it cannot tell cheaply. */
    default boolean follows(int slot, byte[] id) {
        return false;
    }

    /** The words that they take, or would in a sealed segment. */
    long words();

    /** The ids of a buffer. One thread appends and looks up; any may read a slot that was published to it. */
    final class Growing implements Ids {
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
        public long words() {
            return words;
        }
    }

    /**
     * Distinct ids, packed.
     *
     * @param texts each id's length in bytes, and then its UTF-8
     * @param table open addressing, at most half full: pairs of a hash and slot + 1
     */
    record Packed(Words starts, Words texts, Words table) implements Ids {
        static void write(List<String> ids, Arena arena) {
            Words starts = arena.allocate(ids.size());
            Words texts = arena.allocate(
                    ids.stream().mapToInt(id -> wordsFor(id.getBytes(UTF_8))).sum());
            Packed packed = new Packed(starts, texts, arena.allocate(8 * Integer.highestOneBit(ids.size())));
            for (int slot = 0, at = 0; slot < ids.size(); slot++) {
                String id = ids.get(slot);
                byte[] text = id.getBytes(UTF_8);
                starts.putInt(slot, at);
                texts.putInt(at, text.length);
                texts.write(at + 1, text);
                at += wordsFor(text);
                int position = packed.positionOf(id);
                packed.table.putInt(position, id.hashCode());
                packed.table.putInt(position + 1, slot + 1);
            }
        }

        static Packed read(Iterator<Words> sections) {
            return new Packed(sections.next(), sections.next(), sections.next());
        }

        private static int wordsFor(byte[] text) {
            return 1 + (text.length + 3) / 4;
        }

        @Override
        public String get(int slot) {
            int at = starts.getInt(slot);
            return new String(texts.readBytes(at + 1, texts.getInt(at)), UTF_8);
        }

        @Override
        public int slotOf(String id) {
            return table.getInt(positionOf(id) + 1) - 1;
        }

        @Override
        public boolean follows(int slot, byte[] id) {
            int at = starts.getInt(slot);
            int length = texts.getInt(at);
            for (int i = 0; i < Math.min(length, id.length); i++) {
                int order = ((texts.getInt(at + 1 + i / 4) >>> (8 * (i % 4))) & 0xFF) - Byte.toUnsignedInt(id[i]);
                if (order != 0) {
                    return order > 0;
                }
            }
            return length > id.length;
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
        public long words() {
            return (long) starts.count() + texts.count() + table.count();
        }
    }
}
