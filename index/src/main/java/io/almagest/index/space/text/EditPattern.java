package io.almagest.index.space.text;

import java.util.Arrays;

/**
 * One text, prepared for Myers' bit-parallel edit distance in Hyyrö's form. A column of the dynamic-programming table
 * is kept as its vertical differences, one bit for +1 and one for −1, so 64 cells advance in a few instructions.
 * Immutable.
 */
final class EditPattern {
    private static final int ASCII = 128;

    private final int length;
    private final int words;

    /** The pattern's code points beyond ASCII, sorted. */
    private final int[] nonAscii;

    /**
     * Myers' match masks: the pattern's positions that hold each ASCII character, each of {@link #nonAscii}, and then
     * any absent code point.
     */
    private final long[] positions;

    EditPattern(int[] pattern) {
        this.length = pattern.length;
        this.words = Math.max(1, (length + Long.SIZE - 1) / Long.SIZE);
        this.nonAscii = Arrays.stream(pattern)
                .filter(c -> c >= ASCII)
                .distinct()
                .sorted()
                .toArray();
        this.positions = new long[(ASCII + nonAscii.length + 1) * words];
        for (int i = 0; i < length; i++) {
            positions[rowOf(pattern[i]) * words + i / Long.SIZE] |= 1L << i;
        }
    }

    int words() {
        return words;
    }

    long[] newScratch() {
        return new long[words == 1 ? 0 : 2 * words];
    }

    /** The distance to a text if that is at most {@code limit}, and otherwise any greater number. */
    int distance(int[] text, int textLength, int limit, long[] scratch) {
        int difference = Math.abs(length - textLength);
        if (difference > limit || length == 0) {
            return difference;
        }
        return words == 1
                ? singleWordDistance(text, textLength, limit)
                : multiWordDistance(text, textLength, limit, scratch);
    }

    /**
     * For a pattern that fits one long. Follows the table's diagonal that ends in the result: values never fall along a
     * diagonal, so the loop can stop as soon as one exceeds the limit.
     */
    private int singleWordDistance(int[] text, int textLength, int limit) {
        long up = -1;
        long down = 0;
        int score = Math.abs(length - textLength);
        for (int j = 0, row = length - textLength; j < textLength && score <= limit; j++, row++) {
            long equal = positions[rowOf(text[j])] | down;
            long level = (((equal & up) + up) ^ up) | equal;
            score += row < 0 ? 0 : (int) ((~level >>> row) & 1);
            long rise = ((down | ~(level | up)) << 1) | 1;
            up = ((level & up) << 1) | ~(level | rise);
            down = rise & level;
        }
        return score;
    }

    private int multiWordDistance(int[] text, int textLength, int limit, long[] column) {
        Arrays.fill(column, 0, words, -1);
        Arrays.fill(column, words, 2 * words, 0);
        int score = length;
        for (int j = 0; j < textLength && score - (textLength - j) <= limit; j++) {
            int row = rowOf(text[j]) * words;
            long riseCarry = 1;
            long fallCarry = 0;
            for (int word = 0; word < words; word++) {
                long up = column[word];
                long down = column[words + word];
                long equal = positions[row + word] | fallCarry;
                long level = (((equal & up) + up) ^ up) | equal | down;
                long rise = down | ~(level | up);
                long fall = level & up;
                long shiftedRise = (rise << 1) | riseCarry;
                column[word] = (fall << 1) | fallCarry | ~(level | shiftedRise);
                column[words + word] = shiftedRise & level;
                int top = word == words - 1 ? (length - 1) % Long.SIZE : Long.SIZE - 1;
                riseCarry = (rise >>> top) & 1;
                fallCarry = (fall >>> top) & 1;
            }
            score += (int) (riseCarry - fallCarry);
        }
        return score;
    }

    private int rowOf(int codePoint) {
        if (codePoint < ASCII) {
            return codePoint;
        }
        int found = Arrays.binarySearch(nonAscii, codePoint);
        return ASCII + (found >= 0 ? found : nonAscii.length);
    }
}
