package io.almagest.cli.input;

import io.almagest.cluster.wire.Quoting;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
import java.util.Arrays;

/** Reads the query that is typed on a command line. */
public final class QueryText {
    private QueryText() {}

    /** Takes {@code 1,2}, {@code 1 2}, {@code [1, 2]}, or an object as in JSON Lines. */
    public static Value vector(String text) {
        double[] numbers = text.strip().startsWith("{")
                ? JsonRows.parseOne(text, "--query").numbers()
                : Numbers.list(text);
        if (numbers == null) {
            throw new InputException("--query is " + Quoting.quote(text) + "; it must be numbers, such as 1,2.5,3");
        }
        Vector.Builder vector = Vector.newBuilder();
        Arrays.stream(numbers).forEach(number -> vector.addValues((float) number));
        return Value.newBuilder().setVector(vector).build();
    }
}
