package io.almagest.index.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/** Picks the SIMD kernels where the JVM can run them, and logs the reason where it cannot. */
final class KernelChoice {
    private static final System.Logger LOG = System.getLogger(Kernels.class.getName());

    private KernelChoice() {}

    static Kernels choose() {
        if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
            return scalar("the JVM was started without --add-modules jdk.incubator.vector");
        }
        if (SimdKernels.LANES < 4 || SimdKernels.LANES > Kernels.BLOCK / 4) {
            return scalar("this CPU's vectors hold " + SimdKernels.LANES + " floats, not 4 to 16");
        }
        LOG.log(System.Logger.Level.DEBUG, "Using SIMD kernels of {0} floats", SimdKernels.LANES);
        return new SimdKernels();
    }

    private static Kernels scalar(String reason) {
        LOG.log(System.Logger.Level.INFO, "Using the slower scalar kernels: {0}", reason);
        return new ScalarKernels();
    }

    static boolean hasFusedMultiplyAdd() {
        try {
            HotSpotDiagnosticMXBean options = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
            return options != null
                    && Boolean.parseBoolean(options.getVMOption("UseFMA").getValue());
        } catch (IllegalArgumentException | LinkageError notHotSpot) {
            return false;
        }
    }
}
