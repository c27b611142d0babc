package io.almagest.bench.speed;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import one.profiler.AsyncProfiler;

/** Prints the hottest methods of a pass over the queries. Time in the JDK is attributed to the Almagest method that called it. */
final class CpuProfile {

    /** Turn profiling on in a child JVM. Without DebugNonSafepoints, a sample is attributed to the nearest safepoint. */
    static final List<String> JVM_FLAGS =
            List.of("-XX:+UnlockDiagnosticVMOptions", "-XX:+DebugNonSafepoints", "-Dalmagest.profile=true");

    private static final boolean ENABLED = Boolean.getBoolean("almagest.profile");

    private static final Pattern INNERMOST_ALMAGEST_FRAME = Pattern.compile(".*io/almagest/(?:[a-z]+/)+([^; ]+)");
    private static final int TOP_METHODS = 16;

    private CpuProfile() {}

    static void printIfEnabled(String title, Supplier<?> pass) {
        if (!ENABLED) {
            return;
        }
        Map<String, Long> samples = sample(pass)
                .lines()
                .collect(Collectors.groupingBy(
                        CpuProfile::attributedMethod,
                        Collectors.summingLong(stack -> Long.parseLong(stack.substring(stack.lastIndexOf(' ') + 1)))));
        samples.remove("");
        long total = samples.values().stream().mapToLong(count -> count).sum();
        System.err.println("Profile of " + title + ", " + total + " samples");
        samples.entrySet().stream()
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
                .limit(TOP_METHODS)
                .forEach(method -> System.err.printf(
                        Locale.ROOT, "%5.1f%%  %s%n", 100.0 * method.getValue() / total, method.getKey()));
    }

    /** Profiles the pass, and returns collapsed stacks: on each line, the frames from the outermost and a sample count. */
    private static String sample(Supplier<?> pass) {
        try {
            AsyncProfiler.getInstance().execute("start,event=itimer,interval=1ms");
            var unused = Timing.best(Timing.FULL.dividedBy(2), 1, pass);
            AsyncProfiler.getInstance().stop();
            return AsyncProfiler.getInstance().execute("collapsed");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String attributedMethod(String stack) {
        Matcher innermost = INNERMOST_ALMAGEST_FRAME.matcher(stack);
        return innermost.lookingAt() ? innermost.group(1) : "";
    }
}
