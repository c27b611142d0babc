package io.almagest.index.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/** Picks the SIMD kernels where the JVM can run them, and logs the reason where it cannot. */
public final class KernelChoice {
    private static final System.Logger LOG = System.getLogger(Kernels.class.getName());

    private static final boolean SIMD = canUseSimd();

    private KernelChoice() {}

    /** Whether this JVM runs the Vector API kernels rather than the scalar ones. Decided once, on first use. */
    public static boolean isSimd() {
        return SIMD;
    }

    private static boolean canUseSimd() {
        if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
            return refuse("the JVM was started without --add-modules jdk.incubator.vector");
        }
        if (Lanes.LANES < 4 || Lanes.LANES > 16) {
            return refuse("this CPU's vectors hold " + Lanes.LANES + " floats, not 4 to 16");
        }
        if (!hasFusedMultiplyAdd()) {
            return refuse("this CPU has no fused multiply-add, which the JVM would emulate with BigDecimal");
        }
        LOG.log(System.Logger.Level.DEBUG, "Using SIMD kernels of {0} floats", Lanes.LANES);
        return true;
    }

    private static boolean refuse(String reason) {
        LOG.log(System.Logger.Level.INFO, "Using the slower scalar kernels: {0}", reason);
        return false;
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
