package io.almagest.formats.json;

import com.fasterxml.jackson.core.JsonGenerator;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Bits;
import io.almagest.v1.DataObject;
import io.almagest.v1.Hit;
import io.almagest.v1.Members;
import io.almagest.v1.PayloadList;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Signature;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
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
        json.writeFieldName("value");
        writeValue(json, object.getValue());
        writePayloadField(json, object.getPayloadMap());
        json.writeEndObject();
    }

    /** Writes an object with one field, which is named after the value's kind. */
    private static void writeValue(JsonGenerator json, Value value) throws IOException {
        Json.Content content = switch (value.getKindCase()) {
            case KIND_NOT_SET ->
                throw new InvalidInputException(
                        "the server sent a kind of value that this version does not know; upgrade the command");
            case VECTOR -> out -> writeVector(out, value.getVector());
            case TEXT -> out -> out.writeString(value.getText());
            case SET -> out -> writeSet(out, value.getSet());
            case BITS -> out -> writeBits(out, value.getBits());
            case SIGNATURE -> out -> writeSignature(out, value.getSignature());
        };
        json.writeStartObject();
        json.writeFieldName(value.getKindCase().name().toLowerCase(Locale.ROOT));
        content.writeTo(json);
        json.writeEndObject();
    }

    private static void writeVector(JsonGenerator json, Vector vector) throws IOException {
        json.writeStartObject();
        json.writeFieldName("values");
        writeFloats(json, vector.getValuesList());
        json.writeEndObject();
    }

    private static void writeSet(JsonGenerator json, Members set) throws IOException {
        json.writeStartObject();
        Json.array(json, "members", set.getMembersList(), json::writeString);
        json.writeEndObject();
    }

    private static void writeBits(JsonGenerator json, Bits bits) throws IOException {
        json.writeStartObject();
        json.writeBinaryField("data", bits.getData().toByteArray());
        json.writeNumberField("length", bits.getLength());
        json.writeEndObject();
    }

    private static void writeSignature(JsonGenerator json, Signature signature) throws IOException {
        json.writeStartObject();
        Json.array(json, "centroids", signature.getCentroidsList(), centroid -> {
            json.writeStartObject();
            json.writeFieldName("weight");
            writeFloat(json, centroid.getWeight());
            json.writeFieldName("values");
            writeFloats(json, centroid.getValuesList());
            json.writeEndObject();
        });
        json.writeEndObject();
    }

    private static void writeFloats(JsonGenerator json, List<Float> numbers) throws IOException {
        json.writeStartArray();
        for (float number : numbers) {
            writeFloat(json, number);
        }
        json.writeEndArray();
    }

    /**
     * Writes a float so that it round-trips. Readers parse a double and narrow it, which for a few floats turns the
     * shortest digits into a neighbouring float.
     */
    private static void writeFloat(JsonGenerator json, float number) throws IOException {
        String digits = Float.toString(number);
        boolean roundTrips = Math.abs(number) <= 1 << 24 && (float) Double.parseDouble(digits) == number;
        json.writeNumber(roundTrips ? digits : Double.toString(number));
    }

    /** A value for one cell of a table: a text as it is, a vector as a list, and anything else as in JSON Lines. */
    public static String cellOf(Value value) {
        return switch (value.getKindCase()) {
            case TEXT -> value.getText();
            case VECTOR ->
                Json.render(json -> writeFloats(json, value.getVector().getValuesList()));
            case SET, BITS, SIGNATURE, KIND_NOT_SET -> Json.render(json -> writeValue(json, value));
        };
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

    /** Renders a payload as JSON, or as an empty string if it has no fields. */
    public static String payloadOf(Map<String, PayloadValue> payload) {
        return payload.isEmpty() ? "" : Json.render(json -> writePayload(json, payload));
    }

    private static void writePayloadField(JsonGenerator json, Map<String, PayloadValue> payload) throws IOException {

        if (!payload.isEmpty()) {
            json.writeFieldName("payload");
            writePayload(json, payload);
        }
    }

    /** Writes a payload as plain JSON, with its fields sorted by name. */
    private static void writePayload(JsonGenerator json, Map<String, PayloadValue> payload) throws IOException {
        json.writeStartObject();
        for (Map.Entry<String, PayloadValue> field : new TreeMap<>(payload).entrySet()) {
            json.writeFieldName(field.getKey());
            writeField(json, field.getValue());
        }
        json.writeEndObject();
    }

    private static void writeField(JsonGenerator json, PayloadValue value) throws IOException {
        Json.Content content = switch (value.getKindCase()) {
            case TEXT -> out -> out.writeString(value.getText());
            case INTEGER -> out -> out.writeNumber(value.getInteger());
            case NUMBER -> out -> out.writeNumber(value.getNumber());
            case BOOLEAN -> out -> out.writeBoolean(value.getBoolean());
            case LIST -> out -> writeList(out, value.getList());
            case KIND_NOT_SET -> JsonGenerator::writeNull;
        };
        content.writeTo(json);
    }

    private static void writeList(JsonGenerator json, PayloadList list) throws IOException {
        json.writeStartArray();
        for (PayloadValue member : list.getValuesList()) {
            writeField(json, member);
        }
        json.writeEndArray();
    }
}
