package io.almagest.cli.input;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.almagest.cluster.wire.Limits;
import io.almagest.cluster.wire.Quoting;
import io.almagest.index.space.Datum;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads rows from JSON. A row is an object with an id, a value and a payload, or just a value. */
final class JsonRows implements Format.Cursor {
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            // Python writes NaN; taking it here lets the refusal name the position.
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Limits.OBJECT_BYTES)
                    .maxNestingDepth(32)
                    .build())
            .build();

    private final JsonParser json;
    private final JsonValues values;

    JsonRows(Reader text, String origin) throws IOException {
        this.json = JSON.createParser(text);
        this.values = new JsonValues(json, origin);
    }

    static RawRow parseOne(String text, String origin) {
        try {
            return requireNonNull(new JsonRows(new StringReader(text), origin).next());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public @Nullable RawRow next() throws IOException {
        try {
            JsonToken token = json.nextToken();
            while (token == JsonToken.END_ARRAY) {
                token = json.nextToken();
            }
            return token == null ? null : row();
        } catch (JsonProcessingException e) {
            throw values.fault(
                    "this is not JSON: " + e.getOriginalMessage().replaceFirst("(?s)( \\(start marker|\\n).*", ""));
        }
    }

    private @Nullable RawRow row() throws IOException {
        String place = "line " + json.currentTokenLocation().getLineNr();
        if (json.hasToken(JsonToken.START_OBJECT)) {
            return object(place);
        }
        if (json.hasToken(JsonToken.VALUE_STRING)) {
            return new RawRow(place, null, new Datum.Text(values.text("a string")), Map.of());
        }
        values.expect(JsonToken.START_ARRAY, "an object, a string or an array of numbers");
        boolean topLevel = json.getParsingContext().getParent().inRoot();
        if ((json.nextToken().isStructStart() || json.hasToken(JsonToken.VALUE_STRING)) && topLevel) {
            return row();
        }
        return new RawRow(place, null, values.restOfNumbers(), Map.of());
    }

    private RawRow object(String place) throws IOException {
        String id = null;
        RawRow value = null;
        Map<String, PayloadValue> payload = Map.of();
        for (String key = json.nextFieldName(); key != null; key = json.nextFieldName()) {
            json.nextToken();
            if (key.equals("id")) {
                id = values.id();
            } else if (key.equals("payload")) {
                payload = values.payload();
            } else if (!key.equals("value") && !JsonData.KINDS.contains(key)) {
                throw values.fault("the key " + Quoting.quote(key)
                        + " is unknown; an object has \"id\", \"value\" and \"payload\", where other fields go");
            } else if (value != null) {
                throw values.fault("the object has two values; other fields go in \"payload\"");
            } else {
                value = new JsonData(json, values).read(key);
            }
        }
        if (value == null) {
            throw values.fault("the object has no \"value\", such as {\"vector\":{\"values\":[1,2]}}");
        }
        return value.as(place, id, payload);
    }
}
