package io.almagest.formats;

import io.almagest.formats.input.BitStrings;
import io.almagest.formats.input.ExpectedValues;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.MemberSets;
import io.almagest.formats.input.NumberParser;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.json.JsonFormat;
import io.almagest.index.space.Datum;
import io.almagest.model.Quoting;
import io.almagest.model.Values;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
import java.util.Arrays;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the query that is typed on a command line. */
public final class QueryText {
    private QueryText() {}

    /**
     * Parses a query. A text is taken literally. Any other kind may be an object as in JSON Lines; a vector may also be
     * "1,2", "1 2" or "[1, 2]"; a bit string binary or hexadecimal; and a set words between spaces or commas.
     *
     * @param dimension the collection's dimension, which is the length of a bit string; 0 if it has none
     */
    public static Value parse(String text, Set<Datum.Kind> kinds, int dimension) {
        ExpectedValues expected = ExpectedValues.of(kinds);
        boolean json = text.strip().startsWith("{");
        return switch (expected.kind()) {
            case TEXT -> Value.newBuilder().setText(text).build();
            case VECTOR -> json ? parseJson(text) : parseVector(text);
            case SET -> json ? parseJson(text) : parseSetOrBits(text, expected, dimension);
            case BITS -> json ? parseJson(text) : parseBits(text, dimension);
            case SIGNATURE -> {
                if (!json) {
                    throw rejection(
                            text, "JSON such as {\"signature\":{\"centroids\":[{\"weight\":1,\"values\":[3,3]}]}}");
                }
                yield parseJson(text);
            }
        };
    }

    private static Value parseJson(String text) {
        RawRow row = JsonFormat.parseRow(text, "--query");
        return row.value() != null ? row.value() : vector(row.numbers());
    }

    /** Sets have no dimension, so a collection that has one holds bit strings if its distance takes them. */
    private static Value parseSetOrBits(String text, ExpectedValues expected, int dimension) {
        if (dimension == 0) {
            return Values.toWire(MemberSets.parse(text));
        }
        return expected.acceptsBits() ? parseBits(text, dimension) : parseVector(text);
    }

    private static Value parseBits(String text, int dimension) {
        Datum digits = BitStrings.ofDigits(text);
        Datum hex = BitStrings.ofHex(text.strip(), dimension);
        Datum bits = hex == null || (digits != null && digits.dimension() == dimension) ? digits : hex;
        return Values.toWire(required(bits, text, dimension + " binary digits, or their bytes in hexadecimal"));
    }

    private static Value parseVector(String text) {
        return vector(required(NumberParser.parseList(text), text, "numbers, such as 1,2.5,3"));
    }

    private static Value vector(double[] numbers) {
        Vector.Builder vector = Vector.newBuilder();
        Arrays.stream(numbers).forEach(number -> vector.addValues((float) number));
        return Value.newBuilder().setVector(vector).build();
    }

    private static <T> T required(@Nullable T parsed, String text, String expectedForm) {
        if (parsed == null) {
            throw rejection(text, expectedForm);
        }
        return parsed;
    }

    private static InputException rejection(String text, String expectedForm) {
        return new InputException("--query is " + Quoting.quote(text) + "; it must be " + expectedForm);
    }
}
