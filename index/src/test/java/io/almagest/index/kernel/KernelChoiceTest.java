package io.almagest.index.kernel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelChoiceTest {
    private final Map<String, String> options = new HashMap<>(Map.of(
            "UseCompiler", "true",
            "TieredCompilation", "true",
            "TieredStopAtLevel", "4",
            "MaxVectorSize", "32",
            "UseFMA", "true"));

    /** Prints the choice of the JVM that runs it, after using the chosen kernels. */
    static final class PrintChoice {
        public static void main(String[] arguments) {
            double dot = Kernels.INSTANCE.dot(new double[] {1, 2}, new double[] {3, 4});
            System.out.println(Kernels.INSTANCE.getClass().getSimpleName() + " "
                    + BlockKernels.INSTANCE.getClass().getSimpleName() + " " + KernelChoice.isSimd() + " " + dot);
        }
    }

    private Optional<String> reason(int lanes) {
        return KernelChoice.reasonForScalar(new KernelChoice.Platform(
                true, "mixed mode, sharing", name -> Optional.ofNullable(options.get(name)), () -> lanes));
    }

    @ParameterizedTest
    @ValueSource(ints = {4, 8, 16})
    void hotSpotWithC2GetsSimd(int lanes) {
        assertThat(reason(lanes)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 32})
    void otherWidthsGetScalar(int lanes) {
        assertThat(reason(lanes)).contains("this CPU's vectors hold " + lanes + " floats, not 4 to 16");
    }

    /** An empty value stands for an option that the JVM does not have. */
    @ParameterizedTest
    @CsvSource({
        "TieredStopAtLevel, 2, -XX:TieredStopAtLevel=2",
        "TieredStopAtLevel, 3, -XX:TieredStopAtLevel=3",
        "UseCompiler, false, only interprets",
        "UseCompiler, , not HotSpot",
        "UseJVMCICompiler, true, JVMCI",
        "MaxVectorSize, , built without it",
        "UseFMA, false, no fused multiply-add"
    })
    void eachObstacleIsNamed(String option, String value, String cause) {
        options.put(option, value);

        assertThat(reason(8)).get().asString().contains(cause);
    }

    @Test
    void theStopLevelIsIgnoredWithoutTieredCompilation() {
        options.putAll(Map.of("TieredCompilation", "false", "TieredStopAtLevel", "1"));

        assertThat(reason(8)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"false, mixed mode, --add-modules", "true, 'mixed mode, emulated-client', limited to C1"})
    void theCommonCasesLoadNoClasses(boolean hasVectorModule, String vmInfo, String cause) {
        KernelChoice.Platform platform = new KernelChoice.Platform(
                hasVectorModule,
                vmInfo,
                name -> {
                    throw new AssertionError("read the option " + name);
                },
                () -> {
                    throw new AssertionError("used the Vector API");
                });

        assertThat(KernelChoice.reasonForScalar(platform)).get().asString().contains(cause);
    }

    /** Tagged only so that it runs once in a build; the child's flags are its own. */
    @Tag("simd")
    @ParameterizedTest
    @CsvSource({
        "-XX:TieredStopAtLevel=1, limited to C1",
        "-XX:TieredStopAtLevel=3, -XX:TieredStopAtLevel=3",
        "-Xint, only interprets",
        "'--limit-modules=java.base,jdk.incubator.vector', lacks the module jdk.management"
    })
    void aRealJvmFallsBackAndLogsTheReasonOnce(String flag, String cause) throws IOException, InterruptedException {
        Process child = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--add-modules=jdk.incubator.vector",
                        flag,
                        "-cp",
                        System.getProperty("java.class.path"),
                        PrintChoice.class.getName())
                .redirectErrorStream(true)
                .start();
        String output = new String(child.getInputStream().readAllBytes(), UTF_8);

        assertThat(child.waitFor()).as(output).isZero();
        assertThat(output)
                .contains("ScalarKernels ScalarBlockKernels false 11.0", cause)
                .containsOnlyOnce("Using the slower scalar kernels");
    }
}
