package io.almagest.formats.input;

import io.almagest.index.space.Datum;
import io.almagest.model.Values;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A row as a format yields it: either a finished value, or numbers that are still doubles, since a matrix needs the
 * precision.
 */
@SuppressWarnings("ArrayRecordComponent")
public record RawRow(
        String location,
        @Nullable String id,
        double[] numbers,
        @Nullable Value value,
        Map<String, PayloadValue> payload) {
    public RawRow(String location, @Nullable String id, double[] numbers, Map<String, PayloadValue> payload) {
        this(location, id, numbers, null, payload);
    }

    public RawRow(String location, @Nullable String id, Datum datum, Map<String, PayloadValue> payload) {
        this(location, id, new double[0], Values.toWire(datum), payload);
    }

    public RawRow withMetadata(String location, @Nullable String id, Map<String, PayloadValue> payload) {
        return new RawRow(location, id, numbers, value, payload);
    }
}
