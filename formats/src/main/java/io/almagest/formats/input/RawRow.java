package io.almagest.formats.input;

import io.almagest.index.space.Datum;
import io.almagest.model.Values;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A row as a format gives it: a finished value, or else numbers that are still doubles, which a matrix needs. */
@SuppressWarnings("ArrayRecordComponent")
public record RawRow(
        String place,
        @Nullable String id,
        double[] numbers,
        @Nullable Value value,
        Map<String, PayloadValue> payload) {
    public RawRow(String place, @Nullable String id, double[] numbers, Map<String, PayloadValue> payload) {
        this(place, id, numbers, null, payload);
    }

    public RawRow(String place, @Nullable String id, Datum datum, Map<String, PayloadValue> payload) {
        this(place, id, new double[0], Values.toWire(datum), payload);
    }

    public RawRow as(String place, @Nullable String id, Map<String, PayloadValue> payload) {
        return new RawRow(place, id, numbers, value, payload);
    }
}
