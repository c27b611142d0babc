package io.almagest.index.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.util.Optional;

/** Reads HotSpot's {@code -XX} options. The first read loads the management classes. Safe for any thread. */
final class VmOptions {
    private VmOptions() {}

    /** The option's value, or empty if this JVM has no such option or cannot report its options. */
    static Optional<String> get(String name) {
        try {
            return Optional.ofNullable(ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class))
                    .map(options -> options.getVMOption(name).getValue());
        } catch (IllegalArgumentException | SecurityException | LinkageError unavailable) {
            // A LinkageError is what a runtime without the module jdk.management throws.
            return Optional.empty();
        }
    }
}
