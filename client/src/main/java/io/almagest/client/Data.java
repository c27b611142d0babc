package io.almagest.client;

import com.google.protobuf.ByteString;
import io.almagest.v1.Bits;
import io.almagest.v1.Centroid;
import io.almagest.v1.DataObject;
import io.almagest.v1.Members;
import io.almagest.v1.PayloadValue;
import io.almagest.v1.Signature;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
import java.util.Arrays;
import java.util.BitSet;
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

    public static Value text(String text) {
        return Value.newBuilder().setText(text).build();
    }

    public static Value set(String... members) {
        return Value.newBuilder()
                .setSet(Members.newBuilder().addAllMembers(List.of(members)))
                .build();
    }

    /** The first {@code length} bits; later ones must be clear. */
    public static Value bits(BitSet bits, int length) {
        byte[] data = Arrays.copyOf(bits.toByteArray(), (Math.max(length, bits.length()) + 7) / 8);
        return Value.newBuilder()
                .setBits(Bits.newBuilder().setData(ByteString.copyFrom(data)).setLength(length))
                .build();
    }

    public static Value signature(Centroid... centroids) {
        return Value.newBuilder()
                .setSignature(Signature.newBuilder().addAllCentroids(List.of(centroids)))
                .build();
    }

    public static Centroid centroid(float weight, float... values) {
        return Centroid.newBuilder()
                .setWeight(weight)
                .addAllValues(vector(values).getVector().getValuesList())
                .build();
    }

    public static DataObject object(String id, Value value) {
        return object(id, value, Map.of());
    }

    /** The payload may hold strings, booleans, integers, longs, floats, doubles, and lists of those. */
    public static DataObject object(String id, Value value, Map<String, ?> payload) {
        DataObject.Builder object = DataObject.newBuilder().setId(id).setValue(value);
        payload.forEach((field, content) -> object.putPayload(field, toPayloadValue(field, content)));
        return object.build();
    }

    static PayloadValue toPayloadValue(String field, @Nullable Object content) {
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
                    .addAllValues(members.stream()
                            .map(member -> toPayloadValue(field, member))
                            .toList());
        } else {
            throw new IllegalArgumentException("the payload field '" + field + "' holds "
                    + (content == null ? "null" : "a " + content.getClass().getName())
                    + "; use a String, Boolean, Integer, Long, Float, Double or List");
        }
        return value.build();
    }
}
