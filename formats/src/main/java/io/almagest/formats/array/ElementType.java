package io.almagest.formats.array;

import com.google.common.primitives.UnsignedLong;
import java.nio.ByteBuffer;

/** The kinds of number in a binary array, by NumPy's names. */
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

    public double read(ByteBuffer buffer, int at) {
        return switch (this) {
            case B1, U1 -> Byte.toUnsignedInt(buffer.get(at));
            case I1 -> buffer.get(at);
            case U2 -> buffer.getChar(at);
            case I2 -> buffer.getShort(at);
            case U4 -> (double) Integer.toUnsignedLong(buffer.getInt(at));
            case I4 -> buffer.getInt(at);
            case U8 -> UnsignedLong.fromLongBits(buffer.getLong(at)).doubleValue();
            case I8 -> (double) buffer.getLong(at);
            case F2 -> half(buffer.getShort(at));
            case F4 -> buffer.getFloat(at);
            case F8 -> buffer.getDouble(at);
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
