package io.almagest.index.kernel;

import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntSupplier;

/**
 * Chooses the SIMD kernels where the JVM compiles them to vector instructions, and otherwise the scalar ones, and logs
 * the reason once. Only HotSpot's C2 compiler is relied on for that: without it the Vector API allocates each vector,
 * and is some 12 times slower than scalar code. Safe for any thread.
 */
public final class KernelChoice {
    private static final System.Logger LOG = System.getLogger(Kernels.class.getName());

    private static final int MIN_LANES = 4;
    private static final int MAX_LANES = 16;

    private static final boolean SIMD = choose();

    /**
     * What the choice depends on. The last two load classes, and so are called only if the first two leave it open.
     *
     * @param vmInfo the system property {@code java.vm.info}
     * @param options gives the value of an {@code -XX} option, or empty if it cannot be read
     * @param floatLanes gives the number of floats in a vector; it needs the Vector API's module
     */
    record Platform(
            boolean hasVectorModule,
            String vmInfo,
            Function<String, Optional<String>> options,
            IntSupplier floatLanes) {
        boolean has(String option) {
            return options.apply(option).isPresent();
        }

        boolean isOn(String option) {
            return options.apply(option).orElse("").equals("true");
        }
    }

    private KernelChoice() {}

    /** Whether this JVM runs the Vector API kernels rather than the scalar ones. Decided once, on first use. */
    public static boolean isSimd() {
        return SIMD;
    }

    private static boolean choose() {
        Optional<String> reason = reasonForScalar(new Platform(
                ModuleLayer.boot().findModule("jdk.incubator.vector").isPresent(),
                System.getProperty("java.vm.info", ""),
                VmOptions::get,
                () -> PreferredSpecies.LANES));
        if (reason.isPresent()) {
            LOG.log(System.Logger.Level.INFO, "Using the slower scalar kernels: {0}", reason.get());
        } else {
            LOG.log(System.Logger.Level.DEBUG, "Using SIMD kernels of {0} floats", PreferredSpecies.LANES);
        }
        return reason.isEmpty();
    }

    /** Why a platform must use the scalar kernels, or empty if it can use the SIMD ones. A pure function. */
    static Optional<String> reasonForScalar(Platform platform) {
        if (!platform.hasVectorModule()) {
            return Optional.of("the JVM was started without --add-modules jdk.incubator.vector");
        }
        return reasonForNoC2(platform).or(() -> reasonForUnfitCpu(platform));
    }

    private static Optional<String> reasonForNoC2(Platform platform) {
        // HotSpot calls itself an emulated client however it came to be limited to C1, which no one option shows.
        if (platform.vmInfo().contains("emulated-client")) {
            return c2IsOff("the JVM is limited to C1, as by -XX:TieredStopAtLevel=1");
        }
        if (!platform.has("UseCompiler")) {
            return Optional.of(
                    "the JVM is not HotSpot or lacks the module jdk.management, so it may have no C2 compiler");
        }
        if (!platform.isOn("UseCompiler")) {
            return c2IsOff("the JVM only interprets, as with -Xint or -XX:-UseCompiler");
        }
        // Without tiered compilation HotSpot ignores the level, and compiles with C2 alone.
        String level = platform.options().apply("TieredStopAtLevel").orElse("4");
        if (platform.isOn("TieredCompilation") && !level.equals("4")) {
            return c2IsOff("the JVM was started with -XX:TieredStopAtLevel=" + level);
        }
        if (platform.isOn("UseJVMCICompiler")) {
            return c2IsOff("a JVMCI compiler such as Graal replaces it");
        }
        // The option is one of C2's own.
        return platform.has("MaxVectorSize") ? Optional.empty() : c2IsOff("this JVM was built without it");
    }

    private static Optional<String> c2IsOff(String cause) {
        return Optional.of("the Vector API needs the C2 compiler, but " + cause);
    }

    private static Optional<String> reasonForUnfitCpu(Platform platform) {
        int lanes = platform.floatLanes().getAsInt();
        if (lanes < MIN_LANES || lanes > MAX_LANES) {
            return Optional.of("this CPU's vectors hold " + lanes + " floats, not " + MIN_LANES + " to " + MAX_LANES);
        }
        return platform.isOn("UseFMA")
                ? Optional.empty()
                : Optional.of("this CPU has no fused multiply-add, which the JVM would emulate with BigDecimal");
    }
}
