package io.almagest.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.primitives.Bytes;
import io.almagest.index.term.TermSet;
import io.almagest.v1.PayloadValue;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * Turns payloads into terms: a field's name, a letter for the type, and the value in bytes that sort as values do. A list
 * has a term for each member.
 */
public final class PayloadTerms {
    /** A longer text is cut here and followed by its SHA-256. That keeps its equality, and its order to any shorter text. */
    static final int WHOLE_TEXT_BYTES = 64;

    private static final byte[] NOTHING = {};

    private PayloadTerms() {}

    public static TermSet of(Map<String, PayloadValue> payload) {
        List<byte[]> terms = new ArrayList<>();
        payload.forEach((field, value) -> collect(prefix(field), value, terms));
        return TermSet.of(terms);
    }

    private static void collect(byte[] prefix, PayloadValue value, List<byte[]> terms) {
        if (value.getList().getValuesCount() == 0) {
            terms.add(term(prefix, value));
        }
        value.getList().getValuesList().forEach(member -> collect(prefix, member, terms));
    }

    /** What every term of this field starts with, and no other. */
    static byte[] prefix(String field) {
        byte[] name = abridged(field.getBytes(UTF_8));
        return Bytes.concat(new byte[] {(byte) name.length}, name);
    }

    /** Given a term or a {@link #prefix}, a key that comes after all the terms of its field, and before any other's. */
    public static byte[] endOfField(byte[] term) {
        byte[] end = Arrays.copyOf(term, 1 + term[0] + 1);
        end[end.length - 1] = (byte) 0xFF;
        return end;
    }

    static byte[] term(byte[] prefix, PayloadValue value) {
        return Bytes.concat(
                prefix,
                new byte[] {typeOf(value)},
                switch (value.getKindCase()) {
                    case TEXT -> abridged(value.getText().getBytes(UTF_8));
                    case INTEGER -> integer(value.getInteger());
                    case NUMBER -> number(value.getNumber(), 0);
                    case BOOLEAN -> new byte[] {(byte) (value.getBoolean() ? 1 : 0)};
                    case LIST, KIND_NOT_SET -> NOTHING;
                });
    }

    static byte typeOf(PayloadValue value) {
        return switch (value.getKindCase()) {
            case TEXT -> 't';
            case INTEGER, NUMBER -> 'n';
            case BOOLEAN -> 'b';
            case LIST, KIND_NOT_SET -> 'l';
        };
    }

    private static byte[] abridged(byte[] text) {
        return text.length <= WHOLE_TEXT_BYTES
                ? text
                : Bytes.concat(
                        Arrays.copyOf(text, WHOLE_TEXT_BYTES),
                        Hashing.sha256().hashBytes(text).asBytes());
    }

    /** Encodes an integer as the greatest double not above it plus a remainder, so that it sorts exactly among doubles. */
    private static byte[] integer(long value) {
        double nearest = (double) value;
        double floor = nearest >= 0x1p63 || (long) nearest > value ? Math.nextDown(nearest) : nearest;
        return number(floor, (int) (value - (long) floor));
    }

    private static byte[] number(double value, int rest) {
        // Adding zero turns −0 into 0.
        long bits = Double.doubleToLongBits(value + 0.0);
        return ByteBuffer.allocate(Long.BYTES + Short.BYTES)
                .putLong(bits < 0 ? ~bits : bits ^ Long.MIN_VALUE)
                .putShort((short) rest)
                .array();
    }
}
