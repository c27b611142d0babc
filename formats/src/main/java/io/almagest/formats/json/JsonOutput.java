package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonGenerator;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Writes objects as the JSON Lines that {@code import} reads back unchanged. */
public final class JsonOutput {
    private JsonOutput() {}

    public static void writeObject(JsonGenerator json, DataObject object) throws IOException {
        json.writeStartObject();
        json.writeStringField("id", object.getId());
        json.writeObjectFieldStart("value");
        writeValue(json, object.getValue());
        json.writeEndObject();
        writePayloadField(json, object.getPayloadMap());
        json.writeEndObject();
    }

    private static void writeValue(JsonGenerator json, Value value) throws IOException {
        if (value.hasText()) {
            json.writeStringField("text", value.getText());
            return;
        }
        json.writeObjectFieldStart(value.getKindCase().name().toLowerCase(Locale.ROOT));
        switch (value.getKindCase()) {
            case SET -> Json.array(json, "members", value.getSet().getMembersList(), json::writeString);
            case BITS -> {
                json.writeBinaryField("data", value.getBits().getData().toByteArray());
                json.writeNumberField("length", value.getBits().getLength());
            }
            case SIGNATURE ->
                Json.array(json, "centroids", value.getSignature().getCentroidsList(), centroid -> {
                    json.writeStartObject();
                    json.writeFieldName("weight");
                    writeFloat(json, centroid.getWeight());
                    Json.array(json, "values", centroid.getValuesList(), number -> writeFloat(json, number));
                    json.writeEndObject();
                });
            default ->
                Json.array(json, "values", value.getVector().getValuesList(), number -> writeFloat(json, number));
        }
        json.writeEndObject();
    }

    /** Readers parse a double and narrow it, which turns the short digits of a few floats into their neighbours. */
    private static void writeFloat(JsonGenerator json, float number) throws IOException {
        String digits = Float.toString(number);
        boolean survives = Math.abs(number) <= 1 << 24 && (float) Double.parseDouble(digits) == number;
        json.writeNumber(survives ? digits : Double.toString(number));
    }

    /** A value for one cell of a table: a text as it is, a vector as a list, and anything else as in JSON Lines. */
    public static String cellOf(Value value) {
        return value.hasText()
                ? value.getText()
                : Json.render(json -> {
                    if (value.hasVector()) {
                        json.writeStartArray();
                        for (float number : value.getVector().getValuesList()) {
                            writeFloat(json, number);
                        }
                        json.writeEndArray();
                    } else {
                        json.writeStartObject();
                        writeValue(json, value);
                        json.writeEndObject();
                    }
                });
    }

    public static void writeHits(JsonGenerator json, String field, List<Hit> hits) throws IOException {
        Json.array(json, field, hits, hit -> {
            json.writeStartObject();
            json.writeStringField("id", hit.getId());
            json.writeNumberField("distance", hit.getDistance());
            writePayloadField(json, hit.getPayloadMap());
            json.writeEndObject();
        });
    }

    /** Empty if there is none. */
    public static String payloadOf(Map<String, PayloadValue> payload) {
        return payload.isEmpty() ? "" : Json.render(json -> writePayload(json, payload));
    }

    private static void writePayloadField(JsonGenerator json, Map<String, PayloadValue> payload) throws IOException {

        if (!payload.isEmpty()) {
            json.writeFieldName("payload");
            writePayload(json, payload);
        }
    }

    /** As plain JSON, with the fields in order. */
    private static void writePayload(JsonGenerator json, Map<String, PayloadValue> payload) throws IOException {
        json.writeStartObject();
        for (Map.Entry<String, PayloadValue> field : new TreeMap<>(payload).entrySet()) {
            json.writeFieldName(field.getKey());
            writeField(json, field.getValue());
        }
        json.writeEndObject();
    }

    private static void writeField(JsonGenerator json, PayloadValue value) throws IOException {
        switch (value.getKindCase()) {
            case TEXT -> json.writeString(value.getText());
            case INTEGER -> json.writeNumber(value.getInteger());
            case NUMBER -> json.writeNumber(value.getNumber());
            case BOOLEAN -> json.writeBoolean(value.getBoolean());
            case LIST -> {
                json.writeStartArray();
                for (PayloadValue member : value.getList().getValuesList()) {
                    writeField(json, member);
                }
                json.writeEndArray();
            }
            case KIND_NOT_SET -> json.writeNull();
        }
    }
}
