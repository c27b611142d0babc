package io.almagest.formats;

import io.almagest.formats.input.InputException;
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
     * A text is taken as it is. Anything else may be an object as in JSON Lines; a vector may be {@code 1,2}, {@code 1
     * 2} or {@code [1, 2]}; a bit string binary or hexadecimal; and a set words between spaces or commas.
     *
     * @param dimension the length of the bit strings, if that is what is searched
     */
    public static Value parse(String text, Set<Datum.Kind> kinds, int dimension) {
        if (kinds.contains(Datum.Kind.TEXT)) {
            return Value.newBuilder().setText(text).build();
        }
        if (text.strip().startsWith("{")) {
            RawRow row = JsonObjects.parseOne(text, "--query");
            return row.value() != null ? row.value() : vector(row.numbers());
        }
        if (kinds.contains(Datum.Kind.SET) && dimension == 0) {
            return Values.toWire(PlainFormat.membersOf(text));
        }
        if (kinds.contains(Datum.Kind.BITS)) {
            Datum digits = BitStrings.ofDigits(text);
            Datum hex = BitStrings.ofHex(text.strip(), dimension);
            Datum bits = hex == null || (digits != null && digits.dimension() == dimension) ? digits : hex;
            return Values.toWire(required(bits, text, dimension + " binary digits, or their bytes in hexadecimal"));
        }
        if (kinds.contains(Datum.Kind.SIGNATURE)) {
            throw refusal(text, "JSON such as {\"signature\":{\"centroids\":[{\"weight\":1,\"values\":[3,3]}]}}");
        }
        return vector(required(Numbers.list(text), text, "numbers, such as 1,2.5,3"));
    }

    private static Value vector(double[] numbers) {
        Vector.Builder vector = Vector.newBuilder();
        Arrays.stream(numbers).forEach(number -> vector.addValues((float) number));
        return Value.newBuilder().setVector(vector).build();
    }

    private static <T> T required(@Nullable T parsed, String text, String schema) {
        if (parsed == null) {
            throw refusal(text, schema);
        }
        return parsed;
    }

    private static InputException refusal(String text, String schema) {
        return new InputException("--query is " + Quoting.quote(text) + "; it must be " + schema);
    }
}
