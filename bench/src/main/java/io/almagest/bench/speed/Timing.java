package io.almagest.bench.speed;

import com.google.common.base.Splitter;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** One method's result on one task. */
record Timing(String task, String method, boolean batched, double micros, double recall, String detail) {
    /** Long enough for the JIT compiler to finish. */
    static final Duration FULL = Duration.ofSeconds(4);

    /** For code that has mostly run before. */
    static final Duration BRIEF = Duration.ofMillis(800);

    /** The time for each query in the fastest pass, and the answers of the last. */
    record Best<T>(double micros, T answers) {}

    /** Repeats a pass over the queries and takes the fastest, which is how the peers are timed too. */
    static <T> Best<T> best(Duration duration, int queries, Supplier<T> pass) {
        double micros = Double.POSITIVE_INFINITY;
        long end = System.nanoTime() + duration.toNanos();
        while (true) {
            long startNanos = System.nanoTime();
            T answers = pass.get();
            micros = Math.min(micros, (System.nanoTime() - startNanos) / 1e3 / queries);
            if (System.nanoTime() - end >= 0) {
                return new Best<>(micros, answers);
            }
        }
    }

    static Timing parse(String line) {
        List<String> cells = Splitter.on('\t').splitToList(line);
        return new Timing(
                cells.get(0),
                cells.get(1),
                Boolean.parseBoolean(cells.get(2)),
                Double.parseDouble(cells.get(3)),
                Double.parseDouble(cells.get(4)),
                cells.get(5));
    }

    String line() {
        return String.join("\t", task, method, "" + batched, "" + micros, "" + recall, detail);
    }
}
