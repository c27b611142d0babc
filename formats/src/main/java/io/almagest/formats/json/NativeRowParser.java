package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonParser;
import io.almagest.formats.input.RawRow;
import io.almagest.index.space.Datum;
import io.almagest.model.Quoting;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.util.Map;

/** Our own form of a row in JSON: an object with an id, a value and a payload, or just a value. */
final class NativeRowParser {
    private NativeRowParser() {}

    /** Whether a row is of this form, by its keys. */
    static boolean matches(JsonRowReader.Start start, JsonTokenReader values, String place) throws IOException {
        if (start != JsonRowReader.Start.OBJECT) {
            return true;
        }
        int valueKeys = 0;
        for (String key = values.json().nextFieldName();
                key != null;
                key = values.json().nextFieldName()) {
            valueKeys += isValueKey(key) ? 1 : 0;
            if (valueKeys > 1 || !(isValueKey(key) || key.equals("id") || key.equals("payload"))) {
                return false;
            }
            values.json().nextToken();
            values.json().skipChildren();
        }
        return true;
    }

    private static boolean isValueKey(String key) {
        return key.equals("value") || JsonValueParser.isKindKey(key);
    }

    static RawRow parse(JsonRowReader.Start start, JsonTokenReader values, String place) throws IOException {
        return switch (start) {
            case OBJECT -> object(values, place);
            case STRING -> new RawRow(place, null, new Datum.Text(values.text("a string")), Map.of());
            case ARRAY -> new RawRow(place, null, values.restOfNumbers(), Map.of());
        };
    }

    private static RawRow object(JsonTokenReader values, String place) throws IOException {
        JsonParser json = values.json();
        String id = null;
        RawRow value = null;
        Map<String, PayloadValue> payload = Map.of();
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            json.nextToken();
            if (key.equals("id")) {
                id = values.id();
            } else if (key.equals("payload")) {
                payload = values.payload();
            } else if (!isValueKey(key)) {
                throw values.fault("the key " + Quoting.quote(key)
                        + " is unknown; an object has \"id\", \"value\" and \"payload\", where other fields go");
            } else if (value != null) {
                throw values.fault("the object has two values; other fields go in \"payload\"");
            } else {
                value = new JsonValueParser(json, values).read(key);
            }
        }
        if (value == null) {
            throw values.fault("the object has no \"value\", such as {\"vector\":{\"values\":[1,2]}}");
        }
        return value.as(place, id, payload);
    }
}
