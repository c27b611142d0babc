package io.almagest.index.space.text;

/**
 * A text in one long, for a lower bound on edit distance: its length, and for each of 28 classes of code point whether
 * it has at least one and at least two. The Latin letters of one case fall in different classes.
 */
final class LetterBag {
    /** Longer texts have two of most classes, and their bags tell little apart. */
    static final int TELLING_LENGTH = 24;

    private static final int CLASSES = 28;
    private static final long COUNTS = (1L << (2 * CLASSES)) - 1;

    private LetterBag() {}

    static long of(int[] codePoints) {
        long once = 0;
        long twice = 0;
        for (int codePoint : codePoints) {
            long bit = 1L << (codePoint % CLASSES);
            twice |= once & bit;
            once |= bit;
        }
        return (long) Math.min(255, codePoints.length) << (2 * CLASSES) | twice << CLASSES | once;
    }

    /**
     * An edit removes at most one letter that a has in surplus, and supplies at most one that it lacks. The true
     * surplus and lack differ by the difference in length, and the bits undercount both.
     */
    static int leastEdits(long a, long b) {
        int longer = (int) (a >>> (2 * CLASSES)) - (int) (b >>> (2 * CLASSES));
        int surplus = Long.bitCount(a & ~b & COUNTS);
        int lack = Long.bitCount(b & ~a & COUNTS);
        return Math.max(surplus + Math.max(0, -longer), lack + Math.max(0, longer));
    }
}
