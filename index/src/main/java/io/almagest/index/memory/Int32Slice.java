package io.almagest.index.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;

/**
 * A fixed-length array of ints or floats over a byte buffer; positions and lengths count ints. Kernels work on Java
 * arrays, so readers copy what they need into scratch space. A slice is written before it is shared, and is then safe
 * for any thread.
 */
public final class Int32Slice {

    public static final Int32Slice NONE = onHeap(0);

    private static final int INTS_PER_CACHE_LINE = 16;

    private final ByteBuffer bytes;
    private final IntBuffer ints;
    private final FloatBuffer floats;

    Int32Slice(ByteBuffer buffer) {
        this.bytes = buffer.order(ByteOrder.LITTLE_ENDIAN);
        this.ints = bytes.asIntBuffer();
        this.floats = bytes.asFloatBuffer();
    }

    public static Int32Slice onHeap(int count) {
        return new Int32Slice(ByteBuffer.allocate(Math.multiplyExact(count, Integer.BYTES)));
    }

    /** A view of the slice's bytes, to write to a file. */
    ByteBuffer bytes() {
        return bytes.duplicate();
    }

    public int count() {
        return ints.capacity();
    }

    public int getInt(int at) {
        return bytes.getInt(at * Integer.BYTES);
    }

    public float getFloat(int at) {
        return bytes.getFloat(at * Integer.BYTES);
    }

    /** A long occupies two positions. */
    public long getLong(int at) {
        return bytes.getLong(at * Integer.BYTES);
    }

    /** A double occupies two positions. */
    public double getDouble(int at) {
        return bytes.getDouble(at * Integer.BYTES);
    }

    public void read(int at, int[] into, int offset, int length) {
        ints.get(at, into, offset, length);
    }

    public void read(int at, float[] into, int offset, int length) {
        floats.get(at, into, offset, length);
    }

    /**
     * Prefetches a range by reading an int of each cache line, so that the cache misses overlap. Java has no prefetch
     * instruction; the caller must keep the result, or the JIT removes the reads.
     */
    public int prefetch(int at, int length) {
        int seen = getInt(at + length - 1);
        for (int i = 0; i < length; i += INTS_PER_CACHE_LINE) {
            seen |= getInt(at + i);
        }
        return seen;
    }

    public void putInt(int at, int value) {
        bytes.putInt(at * Integer.BYTES, value);
    }

    public void putFloat(int at, float value) {
        bytes.putFloat(at * Integer.BYTES, value);
    }

    public void putLong(int at, long value) {
        bytes.putLong(at * Integer.BYTES, value);
    }

    public void putDouble(int at, double value) {
        bytes.putDouble(at * Integer.BYTES, value);
    }

    public void write(int at, byte[] values) {
        bytes.put(at * Integer.BYTES, values);
    }

    public byte[] readBytes(int at, int length) {
        byte[] values = new byte[length];
        bytes.get(at * Integer.BYTES, values);
        return values;
    }

    public void write(int at, int[] values) {
        ints.put(at, values);
    }

    public void write(int at, float[] values) {
        floats.put(at, values);
    }

    public void copy(int at, Int32Slice source, int from, int length) {
        bytes.put(at * Integer.BYTES, source.bytes, from * Integer.BYTES, length * Integer.BYTES);
    }

    /** Whether a range of this slice equals a range of another, bit for bit. */
    public boolean matches(int at, Int32Slice other, int from, int length) {
        return bytes.slice(at * Integer.BYTES, length * Integer.BYTES)
                .equals(other.bytes.slice(from * Integer.BYTES, length * Integer.BYTES));
    }
}
