package io.almagest.cluster.wire;

import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;

/** Converts values between the wire and the index. */
public final class Values {
    private Values() {}

    public static Datum toDatum(Value value) {
        return switch (value.getKindCase()) {
            case VECTOR -> new Datum.Dense(floats(value.getVector()));
            case KIND_NOT_SET -> throw new InvalidInputException("there is no value; set its vector");
        };
    }

    public static Value toWire(Datum datum) {
        Vector.Builder vector = Vector.newBuilder();
        for (float component : ((Datum.Dense) datum).values()) {
            vector.addValues(component);
        }
        return Value.newBuilder().setVector(vector).build();
    }

    /** The dimension that a value would fix for its collection. */
    public static int dimensionOf(Value value) {
        return value.getVector().getValuesCount();
    }

    public static float[] floats(Vector vector) {
        float[] floats = new float[vector.getValuesCount()];
        for (int i = 0; i < floats.length; i++) {
            floats[i] = vector.getValues(i);
        }
        return floats;
    }
}
