package io.almagest.index.space.vector;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import java.util.Set;

/** The record format and the float error bounds that the spaces of dense vectors share. */
final class FloatVectors {
    static final Set<Datum.Kind> KINDS = Set.of(Datum.Kind.VECTOR);

    private FloatVectors() {}

    static float[] of(Datum datum) {
        return ((Datum.Dense) datum).values();
    }

    /** Concatenates arrays into one record. */
    static Int32Slice encode(float[]... parts) {
        int length = 0;
        for (float[] part : parts) {
            length += part.length;
        }
        Int32Slice record = Int32Slice.onHeap(length);
        int at = 0;
        for (float[] part : parts) {
            record.write(at, part);
            at += part.length;
        }
        return record;
    }

    /** Fills an array from the start of a record. */
    static float[] read(PointStore store, int slot, float[] into) {
        store.records().read(store.start(slot), into, 0, into.length);
        return into;
    }

    static void checkLength(int recordLength, PointStore store) {
        if (store.size() > 0 && store.length(0) != recordLength) {
            throw new InvalidInputException("the query's dimension is not the collection's");
        }
    }

    /**
     * The most that a float kernel can return for the square of this distance. The kernel rounds n + 2 times at most,
     * and this allows double that. Squares that underflow gain less than a normal float in all. Where they may
     * overflow, the result is infinite too.
     */
    static float maxComputedSquare(double distance, int length) {
        return maxComputedSum(distance * distance, length);
    }

    /** The most that a float kernel can return for this sum of n non-negative terms; see {@link #maxComputedSquare}. */
    static float maxComputedSum(double sum, int length) {
        return Rounding.floatAbove(sum * (1 + 2 * (length + 2) * Rounding.FLOAT_UNIT) + Float.MIN_NORMAL);
    }
}
