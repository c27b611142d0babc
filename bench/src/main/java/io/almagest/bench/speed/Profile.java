package io.almagest.bench.speed;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import one.profiler.AsyncProfiler;

/** Where a pass spends its time. Time in the JDK counts for the method of ours that called it. */
final class Profile {

    /** Without these, a sample is credited to the nearest safepoint. */
    static final List<String> JVM_FLAGS =
            List.of("-XX:+UnlockDiagnosticVMOptions", "-XX:+DebugNonSafepoints", "-Dalmagest.profile=true");

    static final boolean WANTED = Boolean.getBoolean("almagest.profile");

    private static final Pattern INNERMOST_OF_OURS = Pattern.compile(".*io/almagest/(?:[a-z]+/)+([^; ]+)");
    private static final int LINES = 10;

    private Profile() {}

    static void print(String title, Runnable pass) {
        Map<String, Long> samples = sample(pass)
                .lines()
                .collect(Collectors.groupingBy(
                        Profile::culprit,
                        Collectors.summingLong(stack -> Long.parseLong(stack.substring(stack.lastIndexOf(' ') + 1)))));
        samples.remove("");
        long total = samples.values().stream().mapToLong(count -> count).sum();
        System.err.println("Profile of " + title + ", " + total + " samples");
        samples.entrySet().stream()
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
                .limit(LINES)
                .forEach(method -> System.err.printf(
                        Locale.ROOT, "%5.1f%%  %s%n", 100.0 * method.getValue() / total, method.getKey()));
    }

    /** A line for each stack: its frames from the outermost, and its count. */
    private static String sample(Runnable pass) {
        try {
            AsyncProfiler.getInstance().execute("start,event=itimer,interval=1ms");
            var unused = Timing.bestPass(1, pass);
            AsyncProfiler.getInstance().stop();
            return AsyncProfiler.getInstance().execute("collapsed");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String culprit(String stack) {
        Matcher innermost = INNERMOST_OF_OURS.matcher(stack);
        return innermost.lookingAt() ? innermost.group(1) : "";
    }
}
