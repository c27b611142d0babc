package io.almagest.index.kernel;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Loads vectors from a byte buffer on every JDK. Up to 18 the Vector API reads buffers, and from 19 on memory segments. Neither
 * method exists in both, so the one that does is bound to a constant handle, which C2 inlines like a direct call.
 *
 * <p>A kernel that calls {@link #ints} should not be inlined into its caller, where C2 may run out of its budget before it gets to
 * that call, and then box every vector. The launcher sees to that.
 */
final class VectorLoads {
    /** Turns a buffer into the JDK's source of vectors. */
    private static final MethodHandle SOURCE;

    /** Takes that source and an offset in bytes. */
    private static final MethodHandle LOAD;

    /** A cast to this tells C2 the vector's class. Otherwise it would need a type profile, which a busy JVM may not have gathered. */
    private static final Class<? extends IntVector> EXACT_CLASS =
            IntVector.SPECIES_PREFERRED.vectorType().asSubclass(IntVector.class);

    static {
        try {
            if (Runtime.version().feature() < 19) {
                SOURCE = MethodHandles.identity(ByteBuffer.class).asType(methodType(Object.class, ByteBuffer.class));
                LOAD = load(
                        IntVector.SPECIES_PREFERRED, IntVector.class, "fromByteBuffer", ByteBuffer.class, int.class);
            } else {
                Class<?> segment = Class.forName("java.lang.foreign.MemorySegment");
                SOURCE = MethodHandles.lookup()
                        .findStatic(segment, "ofBuffer", methodType(segment, Buffer.class))
                        .asType(methodType(Object.class, ByteBuffer.class));
                // From a segment on the heap, only a load of bytes is compiled to one instruction.
                LOAD = MethodHandles.filterReturnValue(
                        load(ByteVector.SPECIES_PREFERRED, ByteVector.class, "fromMemorySegment", segment, long.class),
                        MethodHandles.lookup()
                                .findVirtual(ByteVector.class, "reinterpretAsInts", methodType(IntVector.class)));
            }
        } catch (ReflectiveOperationException e) {
            throw new ExceptionInInitializerError(e);
        }
    }

    private static MethodHandle load(
            VectorSpecies<?> species, Class<?> vector, String name, Class<?> source, Class<?> offset)
            throws ReflectiveOperationException {
        MethodHandle load = MethodHandles.lookup()
                .findStatic(vector, name, methodType(vector, VectorSpecies.class, source, offset, ByteOrder.class));
        return MethodHandles.insertArguments(
                        MethodHandles.insertArguments(load, 3, ByteOrder.LITTLE_ENDIAN), 0, species)
                .asType(methodType(vector, Object.class, int.class));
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
            return EXACT_CLASS.cast((IntVector) LOAD.invokeExact(source, at * Integer.BYTES));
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
