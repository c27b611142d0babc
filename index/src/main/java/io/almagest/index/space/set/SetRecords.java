package io.almagest.index.space.set;

import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Sets as arrays of ints. A record is the set's size; its length if it is a bit string, and otherwise 0; and then its
 * bits or its members. A member is its hash, its length and its code points. Members are sorted as those arrays, so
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
        int[] record = new int[HEADER + (bits.length() + Integer.SIZE - 1) / Integer.SIZE];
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

    /**
     * The number of members or bits that two sets share. Only the first {@code bLength} ints of {@code b} are its
     * record.
     */
    static int intersectionSize(int[] a, int[] b, int bLength) {
        if (a[1] != b[1]) {
            throw new InvalidInputException("the query is not of the collection's kind and length");
        }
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
