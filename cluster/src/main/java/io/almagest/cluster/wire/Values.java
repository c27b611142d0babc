package io.almagest.cluster.wire;

import com.google.common.primitives.Floats;
import com.google.protobuf.ByteString;
import io.almagest.index.space.Datum;
import io.almagest.index.space.ValueSchema;
import io.almagest.index.space.InvalidInputException;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.v1.Centroid;
import io.almagest.v1.Collection;
import io.almagest.v1.Value;
import io.almagest.v1.ValueKind;
import io.almagest.v1.Vector;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Converts values between the wire and the index. */
public final class Values {
    private Values() {}

    public static Datum toDatum(Value value) {
        return switch (value.getKindCase()) {
            case VECTOR -> new Datum.Dense(floats(value.getVector()));
            case TEXT -> new Datum.Text(value.getText());
            case SET -> new Datum.Members(List.copyOf(value.getSet().getMembersList()));
            case BITS ->
                new Datum.Bits(
                        value.getBits().getData().toByteArray(), value.getBits().getLength());
            case SIGNATURE -> toDatum(value.getSignature().getCentroidsList());
            case KIND_NOT_SET ->
                throw new InvalidInputException("there is no value; set its vector, text, set, bits or signature");
        };
    }

    private static Datum toDatum(List<Centroid> centroids) {
        return new Datum.Signature(
                Floats.toArray(centroids.stream().map(Centroid::getWeight).toList()),
                centroids.stream()
                        .map(centroid -> Floats.toArray(centroid.getValuesList()))
                        .toArray(float[][]::new));
    }

    public static Value toWire(Datum datum) {
        Value.Builder value = Value.newBuilder();
        if (datum instanceof Datum.Dense dense) {
            Vector.Builder vector = value.getVectorBuilder();
            for (float component : dense.values()) {
                vector.addValues(component);
            }
        } else if (datum instanceof Datum.Text text) {
            value.setText(text.text());
        } else if (datum instanceof Datum.Members set) {
            value.getSetBuilder().addAllMembers(set.members());
        } else if (datum instanceof Datum.Bits bits) {
            value.getBitsBuilder().setData(ByteString.copyFrom(bits.data())).setLength(bits.length());
        } else if (datum instanceof Datum.Signature signature) {
            for (int i = 0; i < signature.weights().length; i++) {
                value.getSignatureBuilder()
                        .addCentroidsBuilder()
                        .setWeight(signature.weights()[i])
                        .addAllValues(Floats.asList(signature.centroids()[i]));
            }
        }
        return value.build();
    }

    public static ValueKind toWire(Datum.Kind kind) {
        return ValueKind.valueOf("VALUE_KIND_" + kind.name());
    }

    public static Set<Datum.Kind> kindsOf(Collection collection) {
        return collection.getValueKindsList().stream().map(Values::toKind).collect(Collectors.toSet());
    }

    private static Datum.Kind toKind(ValueKind kind) {
        return Datum.Kind.valueOf(kind.name().substring("VALUE_KIND_".length()));
    }

    public static ValueSchema formOf(CollectionRecord collection) {
        return new ValueSchema(
                collection.getValueKind() == ValueKind.VALUE_KIND_UNSPECIFIED
                        ? null
                        : toKind(collection.getValueKind()),
                collection.getDimension());
    }

    public static float[] floats(Vector vector) {
        float[] floats = new float[vector.getValuesCount()];
        for (int i = 0; i < floats.length; i++) {
            floats[i] = vector.getValues(i);
        }
        return floats;
    }
}
