package io.almagest.index.kernel;

/**
 * Sketches of texts for the bag distance, a lower bound on edit distance that ignores the order of characters. Code
 * points are hashed to 32 classes, in which the Latin letters do not collide. A bag is three ints: a bit for each class
 * that occurs at least once; a bit for each that occurs at least twice; and the text's length, shifted above the count
 * of those bits. A block's bags are stored as three columns.
 *
 * <p>An edit removes at most one character that one text has in surplus, and supplies at most one of its deficit. The
 * true surplus and deficit differ by the difference in length, and the bits undercount both. So with {@code longer}
 * that difference, the distance is at least surplus + max(0, −longer), and at least deficit + max(0, longer).
 */
public final class CharacterBags {
    public static final int INTS = 3;

    /** Texts of this length or more have two characters of most classes, so their bags prune little. */
    public static final int MAX_SELECTIVE_LENGTH = 24;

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
