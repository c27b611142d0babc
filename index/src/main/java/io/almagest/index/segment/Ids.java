package io.almagest.index.segment;

/** The ids of a segment's slots, and the slot of each id. One thread appends and looks up; any may read a slot. */
final class Ids {
    private final String[] ids;

    /** Open addressing, at most half full. It holds slot + 1, and takes a tenth of a HashMap's memory. */
    private final int[] table;

    private int size;

    Ids(int capacity) {
        this.ids = new String[capacity];
        this.table = new int[4 * Integer.highestOneBit(capacity)];
    }

    /** Fills the next slot. If the id is already here, look-ups find the new slot from now on. */
    void add(String id) {
        table[positionOf(id)] = size + 1;
        ids[size++] = id;
    }

    String get(int slot) {
        return ids[slot];
    }

    /** The id's latest slot, or −1. */
    int slotOf(String id) {
        return table[positionOf(id)] - 1;
    }

    private int positionOf(String id) {
        int mask = table.length - 1;
        int position = (id.hashCode() * 0x9E3779B9) >>> Integer.numberOfLeadingZeros(mask);
        while (table[position] != 0 && !ids[table[position] - 1].equals(id)) {
            position = (position + 1) & mask;
        }
        return position;
    }
}
