package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.almagest.formats.input.InputException;
import io.almagest.index.space.DatumRules;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.v1.PayloadList;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the ids, numbers, strings and payloads of a JSON row, and builds errors with their line and column. Each method
 * starts at its part's first token and ends at its last.
 */
record JsonTokenReader(JsonParser json, String origin, long linesBefore) {
    /** Reads an id. A number keeps its digits as written, so that distinct ids stay distinct. */
    @Nullable
    String id() throws IOException {
        if (json.hasToken(JsonToken.VALUE_NULL)) {
            return null;
        }
        return json.currentToken().isNumeric() ? json.getText() : text("the id as a string");
    }

    /** Reads an array of numbers, bare or inside "values". */
    double[] vector() throws IOException {
        if (json.hasToken(JsonToken.START_OBJECT)) {
            if (!"values".equals(json.nextFieldName())) {
                throw error("expected a vector such as {\"values\":[1,2]}");
            }
            json.nextToken();
            double[] numbers = vector();
            json.nextToken();
            expect(JsonToken.END_OBJECT, "the end of the vector");
            return numbers;
        }
        expect(JsonToken.START_ARRAY, "an array of numbers");
        json.nextToken();
        return restOfNumbers();
    }

    double number() throws IOException {
        if (!json.currentToken().isNumeric()) {
            throw unexpected("a number");
        }
        return json.getDoubleValue();
    }

    double[] restOfNumbers() throws IOException {
        DoubleStream.Builder numbers = DoubleStream.builder();
        for (int count = 0; !json.hasToken(JsonToken.END_ARRAY); json.nextToken()) {
            if (++count > DatumRules.MAX_DIMENSION) {
                throw error("the vector is over the limit of " + DatumRules.MAX_DIMENSION + " values");
            }
            numbers.add(number());
        }
        return numbers.build().toArray();
    }

    /** Reads a payload, leaving out the fields that are null. */
    Map<String, PayloadValue> payload() throws IOException {
        Map<String, PayloadValue> payload = new HashMap<>();
        if (json.hasToken(JsonToken.VALUE_NULL)) {
            return payload;
        }
        expect(JsonToken.START_OBJECT, "the payload as an object");
        long start = json.currentLocation().getCharOffset();
        for (String field = json.nextFieldName(); field != null; field = json.nextFieldName()) {
            if (json.nextToken() != JsonToken.VALUE_NULL) {
                payload.put(wellFormed(field), payloadValue(start));
            }
        }
        return payload;
    }

    private PayloadValue payloadValue(long payloadStart) throws IOException {
        // Only to bound the memory; the exact limit is checked on the encoded payload.
        if (json.currentLocation().getCharOffset() - payloadStart > Limits.OBJECT_BYTES) {
            throw error("the payload is over the limit of " + Limits.PAYLOAD_BYTES + " bytes");
        }
        PayloadValue.Builder value = PayloadValue.newBuilder();
        switch (json.currentToken()) {
            case VALUE_TRUE, VALUE_FALSE -> value.setBoolean(json.getBooleanValue());
            case VALUE_NUMBER_FLOAT -> value.setNumber(json.getDoubleValue());
            case VALUE_NUMBER_INT -> {
                if (json.getNumberType() == JsonParser.NumberType.BIG_INTEGER) {
                    throw error(Quoting.quote(json.getText()) + " does not fit 64 bits; write it as a string");
                }
                value.setInteger(json.getLongValue());
            }
            case START_ARRAY -> {
                PayloadList.Builder list = value.getListBuilder();
                while (json.nextToken() != JsonToken.END_ARRAY) {
                    list.addValues(payloadValue(payloadStart));
                }
            }
            default -> value.setText(text("a string, number, boolean or list in the payload"));
        }
        return value.build();
    }

    String text(String what) throws IOException {
        expect(JsonToken.VALUE_STRING, what);
        return wellFormed(json.getText());
    }

    /** Rejects an unpaired surrogate, which protobuf would turn into a question mark. */
    String wellFormed(String text) {
        if (text.codePoints().anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
            throw error("the string has half of a surrogate pair, which is not Unicode text");
        }
        return text;
    }

    void expect(JsonToken token, String what) throws IOException {
        if (!json.hasToken(token)) {
            throw unexpected(what);
        }
    }

    private InputException unexpected(String what) throws IOException {
        String found = json.hasToken(JsonToken.VALUE_STRING) ? "the string " : "";
        return error("expected " + what + ", but found " + found + Quoting.quote(json.getText()));
    }

    InputException error(String cause) {
        JsonLocation at = json.currentLocation();
        return new InputException(
                origin + ", line " + (linesBefore + at.getLineNr()) + ", column " + at.getColumnNr() + ": " + cause,
                true);
    }
}
