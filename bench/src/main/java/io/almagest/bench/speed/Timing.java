package io.almagest.bench.speed;

import com.google.common.base.Splitter;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.function.Supplier;

/** One method's result on one task. */
record Timing(String task, String method, boolean batched, double micros, double recall, String detail) {
    /** Long enough for the JIT compiler to finish. */
    static final Duration FULL = Duration.ofSeconds(4);

    /** For code that has mostly run before. */
    static final Duration BRIEF = Duration.ofMillis(800);

    private static final int TURNS = 4;

    /** One run over so many queries. */
    record Pass<T>(int queries, Supplier<T> run) {}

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

    /** The same for several methods, which take turns. Each gets about this long in all, and at least one pass in each turn. */
    static <T> List<Best<T>> bestInTurns(Duration duration, List<Pass<T>> passes) {
        Map<Integer, Best<T>> fastest = new TreeMap<>();
        for (int turn = 0; turn < TURNS; turn++) {
            for (int i = 0; i < passes.size(); i++) {
                Best<T> timing = best(
                        duration.dividedBy(TURNS),
                        passes.get(i).queries(),
                        passes.get(i).run());
                fastest.merge(i, timing, BinaryOperator.minBy(Comparator.comparingDouble(Best::micros)));
            }
        }
        return List.copyOf(fastest.values());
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
