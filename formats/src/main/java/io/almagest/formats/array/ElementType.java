package io.almagest.formats.array;

import com.google.common.primitives.UnsignedLong;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The element types of a binary array, named by NumPy's type codes: a kind and a size in bytes. */
public enum ElementType {
    B1,
    U1,
    I1,
    U2,
    I2,
    U4,
    I4,
    U8,
    I8,
    F2,
    F4,
    F8;

    public int bytes() {
        return name().charAt(1) - '0';
    }

    /** Reads elements from this offset on, each {@code stride} bytes after the last. */
    public double[] readAll(ByteBuffer buffer, int offset, int stride, int count) {
        double[] numbers = new double[count];
        if (this == F4) {
            // The usual type gets a loop with no switch in it.
            for (int i = 0; i < count; i++) {
                numbers[i] = buffer.getFloat(offset + i * stride);
            }
        } else {
            Arrays.setAll(numbers, i -> read(buffer, offset + i * stride));
        }
        return numbers;
    }

    public double read(ByteBuffer buffer, int offset) {
        return switch (this) {
            case B1, U1 -> Byte.toUnsignedInt(buffer.get(offset));
            case I1 -> buffer.get(offset);
            case U2 -> buffer.getChar(offset);
            case I2 -> buffer.getShort(offset);
            case U4 -> (double) Integer.toUnsignedLong(buffer.getInt(offset));
            case I4 -> buffer.getInt(offset);
            case U8 -> UnsignedLong.fromLongBits(buffer.getLong(offset)).doubleValue();
            case I8 -> (double) buffer.getLong(offset);
            case F2 -> half(buffer.getShort(offset));
            case F4 -> buffer.getFloat(offset);
            case F8 -> buffer.getDouble(offset);
        };
    }

    /** IEEE 754 binary16, which Java 17 cannot convert. */
    private static double half(short bits) {
        int exponent = (bits >> 10) & 0x1f;
        double fraction = bits & 0x3ff;
        double special = fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN;
        double finite = exponent == 0 ? Math.scalb(fraction, -24) : Math.scalb(1024 + fraction, exponent - 25);
        return Math.copySign(exponent == 0x1f ? special : finite, bits);
    }
}
