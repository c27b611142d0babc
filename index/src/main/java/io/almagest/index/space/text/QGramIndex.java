package io.almagest.index.space.text;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.overlap.OverlapCounter;
import io.almagest.index.overlap.OverlapSource;
import io.almagest.index.overlap.Postings;
import io.almagest.index.overlap.SizeOrder;
import io.almagest.index.space.CandidateSource;
import io.almagest.index.space.PointStore;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/**
 * The candidate index of texts: the length filter, and Ukkonen's count filter on single characters and on q-grams. Padded at
 * both ends, a text of length n has n + q − 1 q-grams, and an edit destroys at most q of them.
 *
 * <p>Its sections are q, the {@link SizeOrder} by length, and the {@link Postings} of characters and of q-grams.
 */
final class QGramIndex {
    private static final int MAX_Q = 8;

    /** Alphabets are small, so more buckets would mostly be empty. */
    private static final int MAX_BUCKETS = 1 << 18;

    /** About how many characters are sampled to choose q. */
    private static final int SAMPLE = 1 << 14;

    private QGramIndex() {}

    /** An upper estimate for one text of this length. */
    static double bytesPerObject(int length) {
        return Integer.BYTES + Postings.MAX_TOKEN_BYTES * (2.0 * length + MAX_Q);
    }

    static void write(PointStore store, SectionAllocator allocator) {
        int q = chooseQ(store);
        allocator.allocate(1).putInt(0, q);
        SizeOrder order = SizeOrder.write(store.size(), store::length, allocator);
        int buckets = (int) Math.min(MAX_BUCKETS, (store.meanLength() + 1L) * store.size());
        Postings.write(order, buckets, slot -> tokens(store.readInts(slot), 1), allocator);
        Postings.write(order, buckets, slot -> tokens(store.readInts(slot), q), allocator);
    }

    /**
     * The least q at which a q-gram is unlikely to occur in a text by chance: 2 for words and sentences, 3 for paragraphs, and
     * more for DNA. A longer one would let each edit destroy more of them.
     */
    private static int chooseQ(PointStore store) {
        Map<Integer, Integer> counts = new HashMap<>();
        double total = 0;
        int stride = (int) Math.max(1, (long) store.size() * store.meanLength() / SAMPLE);
        for (int slot = 0; slot < store.size(); slot += stride) {
            for (int codePoint : store.readInts(slot)) {
                counts.merge(codePoint, 1, Integer::sum);
                total++;
            }
        }
        double match = counts.values().stream()
                        .mapToDouble(count -> (double) count * count)
                        .sum()
                / (total * total);
        int q = 2;
        while (q < MAX_Q && store.meanLength() * Math.pow(match, q) > 1) {
            q++;
        }
        return q;
    }

    /**
     * A token for each q-gram and the number of its occurrence, so that the overlap of two sets of tokens is that of the
     * multisets of q-grams. Q-grams with one hash count as equal, which can only raise it.
     */
    static int[] tokens(int[] text, int q) {
        int[] grams = new int[text.length + q - 1];
        for (int end = 0; end < grams.length; end++) {
            for (int i = end - q + 1; i <= end; i++) {
                grams[end] = grams[end] * 0x0100_0193 + (i >= 0 && i < text.length ? text[i] : -1);
            }
        }
        Arrays.sort(grams);
        for (int i = 0, previous = 0, occurrence = -1; i < grams.length; i++) {
            occurrence = grams[i] == previous ? occurrence + 1 : 0;
            previous = grams[i];
            grams[i] = Postings.tokenOf(Postings.tokenOf(previous) + occurrence);
        }
        return grams;
    }

    static CandidateSource source(int[] query, PointStore store) {
        Iterator<Int32Slice> sections = store.candidateIndex().iterator();
        int q = sections.next().getInt(0);
        SizeOrder order = SizeOrder.read(sections);
        OverlapCounter characters = counter(Postings.read(order, sections), query, 1);
        OverlapCounter grams = counter(Postings.read(order, sections), query, q);
        return new OverlapSource(
                "q-grams",
                order,
                new OverlapSource.Query(
                        query.length, length -> Math.abs(length - query.length), List.of(characters, grams), 1));
    }

    private static OverlapCounter counter(Postings postings, int[] query, int q) {
        return new OverlapCounter(postings, tokens(query, q), (length, overlap) -> {
            int destroyed = Math.max(length, query.length) + q - 1 - overlap;
            int edits = (destroyed + q - 1) / q;
            return edits;
        });
    }
}
