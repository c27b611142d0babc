package io.almagest.cli.output;

import com.fasterxml.jackson.core.JsonGenerator;
import io.almagest.v1.DataObject;
import io.almagest.v1.PayloadValue;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Writes objects as the JSON Lines that {@code import} reads back unchanged. */
public final class JsonOutput {
    private JsonOutput() {}

    public static void writeObject(JsonGenerator json, DataObject object) throws IOException {
        json.writeStartObject();
        json.writeStringField("id", object.getId());
        json.writeObjectFieldStart("value");
        json.writeObjectFieldStart("vector");
        writeFloats(json, object.getValue().getVector().getValuesList());
        json.writeEndObject();
        json.writeEndObject();
        if (object.getPayloadCount() > 0) {
            json.writeFieldName("payload");
            writePayload(json, object.getPayloadMap());
        }
        json.writeEndObject();
    }

    private static void writeFloats(JsonGenerator json, List<Float> values) throws IOException {
        json.writeArrayFieldStart("values");
        for (float value : values) {
            json.writeNumber(value);
        }
        json.writeEndArray();
    }

    /** As plain JSON, with the fields in order. */
    static void writePayload(JsonGenerator json, Map<String, PayloadValue> payload) throws IOException {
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
