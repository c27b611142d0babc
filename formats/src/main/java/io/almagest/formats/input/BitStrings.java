package io.almagest.formats.input;

import io.almagest.index.space.Datum;
import java.util.HexFormat;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Parses bit strings from binary and hexadecimal text. */
public final class BitStrings {
    private BitStrings() {}

    /** Parses the digits 0 and 1, with or without separators; the first is bit 0. Returns null for any other text. */
    public static @Nullable Datum ofDigits(String text) {
        String digits = text.replaceAll("[\\s,]", "");
        if (digits.isEmpty() || !digits.chars().allMatch(c -> c == '0' || c == '1')) {
            return null;
        }
        return of(digits.length(), i -> digits.charAt(i) == '1');
    }

    public static Datum of(int length, IntPredicate isSet) {
        byte[] data = new byte[(length + 7) / 8];
        IntStream.range(0, length).filter(isSet).forEach(i -> data[i / 8] |= (byte) (1 << (i % 8)));
        return new Datum.Bits(data, length);
    }

    /** Parses whole bytes in hexadecimal, as in FPS, or returns null. A length of 0 means all their bits. */
    public static @Nullable Datum ofHex(String text, int length) {
        if (text.isEmpty() || text.length() % 2 != 0 || !text.chars().allMatch(HexFormat::isHexDigit)) {
            return null;
        }
        return new Datum.Bits(HexFormat.of().parseHex(text), length == 0 ? 4 * text.length() : length);
    }
}
