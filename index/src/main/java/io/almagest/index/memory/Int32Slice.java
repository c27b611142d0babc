package io.almagest.index.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;

/**
 * A fixed-length array of ints or floats over a byte buffer; positions and lengths count ints. A slice is written before it is shared, and is then safe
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

    /** A copy of these ints, on the heap. */
    public static Int32Slice of(int[] values) {
        Int32Slice slice = onHeap(values.length);
        slice.write(0, values);
        return slice;
    }

    /** This slice if it has room for {@code more} ints after the first {@code used}; otherwise a larger copy of those. */
    public Int32Slice withRoom(int used, int more) {
        if (used + more <= count()) {
            return this;
        }
        Int32Slice larger = onHeap(Math.max(used + more, 2 * used));
        larger.copy(0, this, 0, used);
        return larger;
    }

    /** A view of the slice's bytes, to write to a file or to load vectors from. */
    public ByteBuffer bytes() {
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

    /**
     * Prefetches a range of this length at each of the first {@code count} starts. Taking one cache line of each in turn keeps
     * more misses in flight than one range after another would.
     */
    public int prefetch(int[] starts, int count, int length) {
        int seen = 0;
        for (int line = 0; line < length + INTS_PER_CACHE_LINE - 1; line += INTS_PER_CACHE_LINE) {
            int offset = Math.min(line, length - 1);
            for (int i = 0; i < count; i++) {
                seen |= getInt(starts[i] + offset);
            }
        }
        return seen;
    }

    /** Binary search: the first position of an ascending range whose int is at least {@code value}, or {@code to}. */
    public int firstAtLeast(int from, int to, int value) {
        int first = from;
        for (int length = to - from; length > 0; length /= 2) {
            first += getInt(first + length / 2) < value ? length - length / 2 : 0;
        }
        return first;
    }

    public void putInt(int at, int value) {
        bytes.putInt(at * Integer.BYTES, value);
    }

    /** Adds to an int, and returns the sum. */
    public int add(int at, int addend) {
        int sum = getInt(at) + addend;
        putInt(at, sum);
        return sum;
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

    /** The ints that a <em>byte string</em> takes: its length, and then its bytes. */
    public static int sizeOfByteString(int length) {
        return 1 + (length + Integer.BYTES - 1) / Integer.BYTES;
    }

    /** Returns the position after it. */
    public int putByteString(int at, byte[] values) {
        putInt(at, values.length);
        write(at + 1, values);
        return at + sizeOfByteString(values.length);
    }

    public byte[] getByteString(int at) {
        return readBytes(at + 1, getInt(at));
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
