package io.almagest.client;

import io.almagest.v1.DataObject;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Short ways to build the messages that hold data. */
public final class Data {
    private Data() {}

    public static Value vector(float... values) {
        Vector.Builder vector = Vector.newBuilder();
        for (float value : values) {
            vector.addValues(value);
        }
        return Value.newBuilder().setVector(vector).build();
    }

    public static DataObject object(String id, Value value) {
        return object(id, value, Map.of());
    }

    /** The payload may hold strings, booleans, integers, longs, floats, doubles, and lists of those. */
    public static DataObject object(String id, Value value, Map<String, ?> payload) {
        DataObject.Builder object = DataObject.newBuilder().setId(id).setValue(value);
        payload.forEach((field, content) -> object.putPayload(field, typed(field, content)));
        return object.build();
    }

    private static PayloadValue typed(String field, @Nullable Object content) {
        PayloadValue.Builder value = PayloadValue.newBuilder();
        if (content instanceof String text) {
            value.setText(text);
        } else if (content instanceof Boolean flag) {
            value.setBoolean(flag);
        } else if (content instanceof Integer || content instanceof Long) {
            value.setInteger(((Number) content).longValue());
        } else if (content instanceof Float || content instanceof Double) {
            value.setNumber(((Number) content).doubleValue());
        } else if (content instanceof List<?> members) {
            value.getListBuilder()
                    .addAllValues(
                            members.stream().map(member -> typed(field, member)).toList());
        } else {
            throw new IllegalArgumentException("the payload field '" + field + "' holds "
                    + (content == null ? "null" : "a " + content.getClass().getName())
                    + "; use a String, Boolean, Integer, Long, Float, Double or List");
        }
        return value.build();
    }
}
