package io.almagest.index.segment;

import java.util.List;

/**
 * A blocked Bloom filter of ids. A bulk load leaves many unindexed segments, and with this a new id is not looked up in each of
 * them. For one thread.
 */
final class IdFilter {

    /** Each id sets three bits of one long. With this many ids for each long, about one lookup in a hundred passes in vain. */
    private static final int IDS_PER_WORD = 4;

    /** 8 MiB. A fuller filter only passes more. */
    private static final int MAX_WORDS = 1 << 20;

    private final long[] words;
    private long size;

    /** Holds the live ids of these segments, and has room for as many again. */
    IdFilter(List<Segment> segments) {
        long ids = segments.stream().mapToLong(Segment::liveCount).sum();
        this.words = new long[(int) Math.min(MAX_WORDS, Long.highestOneBit(1 + 4 * ids / IDS_PER_WORD))];
        segments.forEach(segment -> segment.liveIds().forEach(this::add));
    }

    /** Whether a new one should be made, with more room. */
    boolean isCrowded() {
        return size > (long) IDS_PER_WORD * words.length && words.length < MAX_WORDS;
    }

    void add(String id) {
        long hash = hashOf(id);
        words[wordOf(hash)] |= bitsOf(hash);
        size++;
    }

    boolean mayHold(String id) {
        long hash = hashOf(id);
        return (~words[wordOf(hash)] & bitsOf(hash)) == 0;
    }

    private static long hashOf(String id) {
        long spread = id.hashCode() * 0x9E37_79B9_7F4A_7C15L;
        return (spread ^ spread >>> Integer.SIZE) * 0x9E37_79B9_7F4A_7C15L;
    }

    private int wordOf(long hash) {
        return (int) (hash >>> 44) & (words.length - 1);
    }

    private static long bitsOf(long hash) {
        return 1L << (hash >>> 38) | 1L << (hash >>> 32) | 1L << (hash >>> 26);
    }
}
