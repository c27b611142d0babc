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

    int length() {
        return length;
    }

    int words() {
        return words;
    }

    long[] newScratch() {
        return new long[words <= 2 ? 0 : 2 * words];
    }

    /** The distance to a text if that is at most {@code limit}, and otherwise any greater number. */
    int distance(int[] text, int textLength, int limit, long[] scratch) {
        int difference = Math.abs(length - textLength);
        if (difference > limit || length == 0) {
            return difference;
        }
        return words == 1
                ? singleWordDistance(text, textLength, limit)
                : words == 2
                        ? twoWordDistance(text, textLength, limit)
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

    /** The same for a pattern of two longs, as most sentences are. Its column stays in registers. */
    private int twoWordDistance(int[] text, int textLength, int limit) {
        long lowUp = -1;
        long lowDown = 0;
        long highUp = -1;
        long highDown = 0;
        int score = Math.abs(length - textLength);
        for (int j = 0, row = length - textLength; j < textLength && score <= limit; j++, row++) {
            int masks = 2 * rowOf(text[j]);
            long equal = positions[masks];
            long lowLevel = (((equal & lowUp) + lowUp) ^ lowUp) | equal | lowDown;
            long lowRise = lowDown | ~(lowLevel | lowUp);
            long lowFall = lowLevel & lowUp;
            lowUp = (lowFall << 1) | ~(lowLevel | (lowRise << 1) | 1);
            lowDown = ((lowRise << 1) | 1) & lowLevel;

            equal = positions[masks + 1] | (lowFall >>> 63);
            long highLevel = (((equal & highUp) + highUp) ^ highUp) | equal | highDown;
            long highRise = ((highDown | ~(highLevel | highUp)) << 1) | (lowRise >>> 63);
            highUp = ((highLevel & highUp) << 1) | (lowFall >>> 63) | ~(highLevel | highRise);
            highDown = highRise & highLevel;
            score += row < 0 ? 0 : (int) ((~(row < Long.SIZE ? lowLevel : highLevel) >>> row) & 1);
        }
        return score;
    }

    /**
     * Follows the same diagonal, and advances only the words within Ukkonen's band: the rows that a path of at most
     * {@code limit} edits can reach in each column. Cells outside it are taken to be as large as they can be, which changes no
     * result within the limit.
     */
    private int multiWordDistance(int[] text, int textLength, int limit, long[] column) {
        Arrays.fill(column, 0, words, -1);
        Arrays.fill(column, words, 2 * words, 0);
        int longer = length - textLength;
        int score = Math.abs(longer);
        int spare = (Math.min(limit, Math.max(length, textLength)) - score) / 2 + 1;
        int firstOffset = Math.min(0, longer) - spare;
        int lastOffset = Math.max(0, longer) + spare;
        for (int j = 0, row = longer; j < textLength && score <= limit; j++, row++) {
            int masks = rowOf(text[j]) * words;
            int lastWord = Math.min(length - 1, j + lastOffset) / Long.SIZE;
            long riseCarry = 1;
            long fallCarry = 0;
            for (int word = Math.max(0, j + firstOffset) / Long.SIZE; word <= lastWord; word++) {
                long up = column[word];
                long down = column[words + word];
                long equal = positions[masks + word] | fallCarry;
                long level = (((equal & up) + up) ^ up) | equal | down;
                score += word == row >> 6 ? (int) ((~level >>> row) & 1) : 0;
                long rise = down | ~(level | up);
                long fall = level & up;
                long shiftedRise = (rise << 1) | riseCarry;
                column[word] = (fall << 1) | fallCarry | ~(level | shiftedRise);
                column[words + word] = shiftedRise & level;
                riseCarry = rise >>> 63;
                fallCarry = fall >>> 63;
            }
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
