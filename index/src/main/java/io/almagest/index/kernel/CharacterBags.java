package io.almagest.index.kernel;

/**
 * Texts in three ints each, for a lower bound on edit distance: for each of 32 classes of code point, whether the text
 * has at least one and at least two; and its length above the number of those bits. The Latin letters fall in different
 * classes. A block's bags are three columns.
 *
 * <p>An edit removes at most one letter that one text has in surplus, and supplies at most one that it lacks. The true
 * surplus and lack differ by the difference in length, and the bits undercount both. So with {@code longer} that
 * difference, the distance is at least surplus + max(0, −longer), and at least lack + max(0, longer).
 */
public final class CharacterBags {
    public static final int INTS = 3;

    /** Longer texts have two of most classes, and their bags tell little apart. */
    public static final int TELLING_LENGTH = 24;

    static final int LENGTH_SHIFT = 8;
    static final int SIZE_MASK = 0xFF;

    private CharacterBags() {}

    public static int[] of(int[] codePoints) {
        int once = 0;
        int twice = 0;
        for (int codePoint : codePoints) {
            twice |= once & (1 << codePoint);
            once |= 1 << codePoint;
        }
        return new int[] {
            once, twice, (codePoints.length << LENGTH_SHIFT) | (Integer.bitCount(once) + Integer.bitCount(twice))
        };
    }
}
