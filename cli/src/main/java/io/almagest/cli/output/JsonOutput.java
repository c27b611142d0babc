package io.almagest.cli.output;

import com.fasterxml.jackson.core.JsonGenerator;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import java.io.IOException;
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
                    json.writeNumberField("weight", centroid.getWeight());
                    Json.array(json, "values", centroid.getValuesList(), number -> json.writeNumber(number));
                    json.writeEndObject();
                });
            default ->
                Json.array(json, "values", value.getVector().getValuesList(), number -> json.writeNumber(number));
        }
        json.writeEndObject();
    }

    /** Empty if the hit has none. */
    static String payloadOf(Hit hit) {
        return hit.getPayloadCount() == 0 ? "" : Json.render(json -> writePayload(json, hit.getPayloadMap()));
    }

    static void writePayloadField(JsonGenerator json, Map<String, PayloadValue> payload) throws IOException {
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
