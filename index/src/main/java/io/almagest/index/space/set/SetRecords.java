package io.almagest.index.space.set;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.overlap.Postings;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.PointStore;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Sets as arrays of ints. A record is the set's size; its length if it is a bit string, and otherwise 0; and then its
 * bits, in whole longs, or its members. A member is its hash, its length and its code points. Members are sorted as those arrays, so
 * two sets are merged by their hashes, and a collision cannot pass for a match.
 */
final class SetRecords {
    private static final int HEADER = 2;

    private SetRecords() {}

    static int[] of(Datum datum) {
        return switch (datum.kind()) {
            case BITS -> ofBits((Datum.Bits) datum);
            case SET -> ofMembers((Datum.Members) datum);
            case VECTOR, TEXT, SIGNATURE ->
                throw new IllegalArgumentException(datum.kind().phrase() + " cannot be stored as a set");
        };
    }

    private static int[] ofBits(Datum.Bits bits) {
        int[] record = new int[HEADER + 2 * ((bits.length() + Long.SIZE - 1) / Long.SIZE)];
        for (int i = 0; i < bits.data().length; i++) {
            int eight = Byte.toUnsignedInt(bits.data()[i]);
            record[HEADER + i / 4] |= eight << (8 * (i % 4));
            record[0] += Integer.bitCount(eight);
        }
        record[1] = bits.length();
        return record;
    }

    private static int[] ofMembers(Datum.Members set) {
        List<int[]> members = set.members().stream()
                .distinct()
                .map(member -> IntStream.concat(
                                IntStream.of(member.hashCode(), member.codePointCount(0, member.length())),
                                member.codePoints())
                        .toArray())
                .sorted(Arrays::compare)
                .toList();
        return IntStream.concat(
                        IntStream.of(members.size(), 0), members.stream().flatMapToInt(Arrays::stream))
                .toArray();
    }

    static int size(int[] record) {
        return record[0];
    }

    static int size(PointStore store, int slot) {
        return store.records().getInt(store.start(slot));
    }

    /** The length of a bit string, or 0 for a set. */
    static int bitLength(int[] record) {
        return record[1];
    }

    static int bitLength(PointStore store, int slot) {
        return store.records().getInt(store.start(slot) + 1);
    }

    static void checkSameKind(int bitLength, int otherBitLength) {
        if (bitLength != otherBitLength) {
            throw new InvalidInputException("the query is not of the collection's kind and length");
        }
    }

    /** The bits of a bit string; none for a set. */
    static long[] words(int[] record) {
        long[] words = new long[bitLength(record) == 0 ? 0 : (record.length - HEADER) / 2];
        for (int i = 0; i < words.length; i++) {
            words[i] =
                    Integer.toUnsignedLong(record[HEADER + 2 * i]) | (long) record[HEADER + 2 * i + 1] << Integer.SIZE;
        }
        return words;
    }

    /** The number of bits that are set both in {@code words} and in the bit string whose record is at {@code start}. */
    static int sharedBits(long[] words, Int32Slice records, int start) {
        int shared = Long.bitCount(words[0] & records.getLong(start + HEADER));
        for (int i = 1; i < words.length; i++) {
            shared += Long.bitCount(words[i] & records.getLong(start + HEADER + 2 * i));
        }
        return shared;
    }

    /** Up to 32 consecutive bits of the bit string whose record is at {@code start}. */
    static int bitsAt(Int32Slice records, int start, int first, int count) {
        long low = Integer.toUnsignedLong(records.getInt(start + HEADER + first / Integer.SIZE));
        long high = records.getInt(start + HEADER + (first + count - 1) / Integer.SIZE);
        return (int) (((low | high << Integer.SIZE) >>> (first % Integer.SIZE)) & ((1L << count) - 1));
    }

    /** The number of bits in the record of a bit string at {@code start}, the zeros that fill its last long included. */
    static int paddedLength(Int32Slice records, int start) {
        return (records.getInt(start + 1) + Long.SIZE - 1) / Long.SIZE * Long.SIZE;
    }

    /** For {@link Postings}: the position of each bit that is set, or a token for each member. */
    static int[] tokens(int[] record) {
        int[] tokens = new int[size(record)];
        if (bitLength(record) == 0) {
            for (int i = 0, at = HEADER; i < tokens.length; i++, at += 2 + record[at + 1]) {
                tokens[i] = Postings.tokenOf(record[at]);
            }
            return tokens;
        }
        for (int i = 0, word = 0; i < tokens.length; word++) {
            for (int bits = record[HEADER + word]; bits != 0; bits &= bits - 1) {
                tokens[i++] = word * Integer.SIZE + Integer.numberOfTrailingZeros(bits);
            }
        }
        return tokens;
    }

    /**
     * The number of members or bits that two sets share. Only the first {@code bLength} ints of {@code b} are its
     * record.
     */
    static int intersectionSize(int[] a, int[] b, int bLength) {
        checkSameKind(a[1], b[1]);
        int intersectionSize = 0;
        if (a[1] != 0) {
            for (int i = HEADER; i < a.length; i++) {
                intersectionSize += Integer.bitCount(a[i] & b[i]);
            }
            return intersectionSize;
        }
        for (int i = HEADER, j = HEADER; i < a.length && j < bLength; ) {
            int nextI = i + 2 + a[i + 1];
            int nextJ = j + 2 + b[j + 1];
            int order = a[i] != b[j] ? Integer.compare(a[i], b[j]) : Arrays.compare(a, i, nextI, b, j, nextJ);
            intersectionSize += order == 0 ? 1 : 0;
            i = order <= 0 ? nextI : i;
            j = order >= 0 ? nextJ : j;
        }
        return intersectionSize;
    }
}
