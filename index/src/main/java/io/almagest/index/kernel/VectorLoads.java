package io.almagest.index.kernel;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Loads vectors from a byte buffer on every JDK. Up to 18 the Vector API reads buffers, and from 19 on memory segments. Neither
 * method exists in both, so the one that does is bound to a constant handle, which C2 inlines like a direct call.
 * It loads bytes, since from a heap buffer newer JDKs compile no other kind of load to one instruction.
 */
final class VectorLoads {
    /** Turns a buffer into the JDK's source of vectors. */
    private static final MethodHandle SOURCE;

    /** Takes that source and an offset in bytes. */
    private static final MethodHandle LOAD;

    static {
        MethodHandles.Lookup lookup = MethodHandles.lookup();
        try {
            boolean buffers = Runtime.version().feature() < 19;
            Class<?> source = buffers ? ByteBuffer.class : Class.forName("java.lang.foreign.MemorySegment");
            MethodHandle load = lookup.findStatic(
                    ByteVector.class,
                    buffers ? "fromByteBuffer" : "fromMemorySegment",
                    methodType(
                            ByteVector.class,
                            VectorSpecies.class,
                            source,
                            buffers ? int.class : long.class,
                            ByteOrder.class));
            load = MethodHandles.insertArguments(load, 3, ByteOrder.LITTLE_ENDIAN);
            load = MethodHandles.insertArguments(load, 0, ByteVector.SPECIES_PREFERRED);
            LOAD = load.asType(methodType(ByteVector.class, Object.class, int.class));
            SOURCE = (buffers
                            ? MethodHandles.identity(ByteBuffer.class)
                            : lookup.findStatic(source, "ofBuffer", methodType(source, java.nio.Buffer.class)))
                    .asType(methodType(Object.class, ByteBuffer.class));
        } catch (ReflectiveOperationException e) {
            throw new ExceptionInInitializerError(e);
        }
    }

    private VectorLoads() {}

    static Object sourceOf(ByteBuffer bytes) {
        try {
            return (Object) SOURCE.invokeExact(bytes);
        } catch (Throwable e) {
            throw unchecked(e);
        }
    }

    /** The vector at a position that counts ints. It is short, so that C2 always inlines it and never boxes the vector. */
    static IntVector ints(Object source, int at) {
        try {
            return ((ByteVector) LOAD.invokeExact(source, at * Integer.BYTES)).reinterpretAsInts();
        } catch (Throwable e) {
            throw unchecked(e);
        }
    }

    private static RuntimeException unchecked(Throwable failure) {
        if (failure instanceof Error error) {
            throw error;
        }
        return failure instanceof RuntimeException exception ? exception : new IllegalStateException(failure);
    }
}
