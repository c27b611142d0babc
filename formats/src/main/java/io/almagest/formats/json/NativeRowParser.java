package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonParser;
import io.almagest.formats.input.RawRow;
import io.almagest.index.space.Datum;
import io.almagest.model.Quoting;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.util.Map;

/** Parses the native form of a row in JSON: an object with an id, a value and a payload, or just a value. */
final class NativeRowParser {
    private NativeRowParser() {}

    /** Whether a row's keys are those of the native form. */
    static boolean matches(JsonRowReader.Start start, JsonTokenReader tokens, String location) throws IOException {
        if (start != JsonRowReader.Start.OBJECT) {
            return true;
        }
        int valueKeys = 0;
        for (String key = tokens.json().nextFieldName();
                key != null;
                key = tokens.json().nextFieldName()) {
            valueKeys += isValueKey(key) ? 1 : 0;
            if (valueKeys > 1 || !(isValueKey(key) || key.equals("id") || key.equals("payload"))) {
                return false;
            }
            tokens.json().nextToken();
            tokens.json().skipChildren();
        }
        return true;
    }

    private static boolean isValueKey(String key) {
        return key.equals("value") || JsonValueParser.isKindKey(key);
    }

    static RawRow parse(JsonRowReader.Start start, JsonTokenReader tokens, String location) throws IOException {
        return switch (start) {
            case OBJECT -> object(tokens, location);
            case STRING -> new RawRow(location, null, new Datum.Text(tokens.text("a string")), Map.of());
            case ARRAY -> new RawRow(location, null, tokens.restOfNumbers(), Map.of());
        };
    }

    private static RawRow object(JsonTokenReader tokens, String location) throws IOException {
        JsonParser json = tokens.json();
        String id = null;
        RawRow value = null;
        Map<String, PayloadValue> payload = Map.of();
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            json.nextToken();
            if (key.equals("id")) {
                id = tokens.id();
            } else if (key.equals("payload")) {
                payload = tokens.payload();
            } else if (!isValueKey(key)) {
                throw tokens.error("the key " + Quoting.quote(key)
                        + " is unknown; an object has \"id\", \"value\" and \"payload\", where other fields go");
            } else if (value != null) {
                throw tokens.error("the object has two values; other fields go in \"payload\"");
            } else {
                value = new JsonValueParser(json, tokens).read(key);
            }
        }
        if (value == null) {
            throw tokens.error("the object has no \"value\", such as {\"vector\":{\"values\":[1,2]}}");
        }
        return value.withMetadata(location, id, payload);
    }
}
