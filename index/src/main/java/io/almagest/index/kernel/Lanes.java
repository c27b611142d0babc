package io.almagest.index.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** This CPU's vectors, and short forms of operations on them. They are small enough to be inlined, and so not boxed. */
final class Lanes {
    static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
    static final VectorSpecies<Double> DOUBLES = DoubleVector.SPECIES_PREFERRED;
    static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
    static final int LANES = FLOATS.length();

    /** Where the CPU has no fused multiply-add, the JVM would emulate it with BigDecimal. */
    private static final boolean FUSED = hasFusedMultiplyAdd();

    private Lanes() {}

    static FloatVector load(float[] array, int offset) {
        return FloatVector.fromArray(FLOATS, array, offset);
    }

    static FloatVector broadcast(float value) {
        return FloatVector.broadcast(FLOATS, value);
    }

    static FloatVector shifted(IntVector words, int bits) {
        return (FloatVector) words.lanewise(VectorOperators.LSHL, bits).convert(VectorOperators.I2F, 0);
    }

    static FloatVector multiplyAdd(FloatVector a, FloatVector b, FloatVector c) {
        return FUSED ? a.fma(b, c) : a.mul(b).add(c);
    }

    /** Compared as ints, which orders floats rightly if one is not negative, and spares the handling of NaN. */
    static FloatVector larger(FloatVector notNegative, FloatVector other) {
        return notNegative.reinterpretAsInts().max(other.reinterpretAsInts()).reinterpretAsFloats();
    }

    private static boolean hasFusedMultiplyAdd() {
        try {
            HotSpotDiagnosticMXBean options = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
            return options != null
                    && Boolean.parseBoolean(options.getVMOption("UseFMA").getValue());
        } catch (IllegalArgumentException | LinkageError notHotSpot) {
            return false;
        }
    }
}
