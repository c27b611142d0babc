package io.almagest.model;

import com.google.common.primitives.Floats;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.WireFormat;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.stored.v1.CollectionRecord;
import io.almagest.v1.Bits;
import io.almagest.v1.Centroid;
import io.almagest.v1.Collection;
import io.almagest.v1.Members;
import io.almagest.v1.Signature;
import io.almagest.v1.Value;
import io.almagest.v1.ValueKind;
import io.almagest.v1.Vector;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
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

    /** Throws {@link InvalidInputException} unless the value belongs to the space and fits the collection's schema. */
    public static Point toQueryPoint(Value value, Space space, ValueSchema schema) {
        Datum datum = toDatum(value);
        Point point = space.point(datum);
        schema.admit(datum);
        return point;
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
        return switch (datum.kind()) {
            case VECTOR ->
                value.setVector(toVector(((Datum.Dense) datum).values())).build();
            case TEXT -> value.setText(((Datum.Text) datum).text()).build();
            case SET ->
                value.setSet(Members.newBuilder().addAllMembers(((Datum.Members) datum).members()))
                        .build();
            case BITS -> value.setBits(toBits((Datum.Bits) datum)).build();
            case SIGNATURE ->
                value.setSignature(toSignature((Datum.Signature) datum)).build();
        };
    }

    /** Parses the components' encoding, since a builder takes them one at a time and is four times as slow. */
    private static Vector toVector(float[] components) {
        int length = components.length * Float.BYTES;
        ByteBuffer packed = ByteBuffer.allocate(CodedOutputStream.computeTagSize(Vector.VALUES_FIELD_NUMBER)
                + CodedOutputStream.computeUInt32SizeNoTag(length)
                + length);
        try {
            CodedOutputStream header = CodedOutputStream.newInstance(packed.array());
            header.writeTag(Vector.VALUES_FIELD_NUMBER, WireFormat.WIRETYPE_LENGTH_DELIMITED);
            header.writeUInt32NoTag(length);
            packed.position(header.getTotalBytesWritten())
                    .order(ByteOrder.LITTLE_ENDIAN)
                    .asFloatBuffer()
                    .put(components);
            return Vector.parseFrom(packed.array());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Bits.Builder toBits(Datum.Bits bits) {
        return Bits.newBuilder().setData(ByteString.copyFrom(bits.data())).setLength(bits.length());
    }

    private static Signature.Builder toSignature(Datum.Signature signature) {
        Signature.Builder wire = Signature.newBuilder();
        for (int i = 0; i < signature.weights().length; i++) {
            wire.addCentroidsBuilder()
                    .setWeight(signature.weights()[i])
                    .addAllValues(Floats.asList(signature.centroids()[i]));
        }
        return wire;
    }

    public static ValueKind toWire(Datum.Kind kind) {
        return switch (kind) {
            case VECTOR -> ValueKind.VALUE_KIND_VECTOR;
            case TEXT -> ValueKind.VALUE_KIND_TEXT;
            case SET -> ValueKind.VALUE_KIND_SET;
            case BITS -> ValueKind.VALUE_KIND_BITS;
            case SIGNATURE -> ValueKind.VALUE_KIND_SIGNATURE;
        };
    }

    public static Set<Datum.Kind> kindsOf(Collection collection) {
        return collection.getValueKindsList().stream().map(Values::toKind).collect(Collectors.toSet());
    }

    private static Datum.Kind toKind(ValueKind kind) {
        return switch (kind) {
            case VALUE_KIND_VECTOR -> Datum.Kind.VECTOR;
            case VALUE_KIND_TEXT -> Datum.Kind.TEXT;
            case VALUE_KIND_SET -> Datum.Kind.SET;
            case VALUE_KIND_BITS -> Datum.Kind.BITS;
            case VALUE_KIND_SIGNATURE -> Datum.Kind.SIGNATURE;
            case VALUE_KIND_UNSPECIFIED, UNRECOGNIZED ->
                throw new InvalidInputException("the kind of value is not one that this version knows");
        };
    }

    public static ValueSchema schemaOf(CollectionRecord collection) {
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
