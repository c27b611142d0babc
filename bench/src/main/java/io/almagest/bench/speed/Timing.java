package io.almagest.bench.speed;

import com.google.common.base.Splitter;
import java.time.Duration;
import java.util.List;

/** One method's result on one task. */
record Timing(String task, String method, boolean batched, double micros, double recall, String detail) {
    private static final Duration WARM_UP = Duration.ofSeconds(4);
    private static final Duration MEASURE = Duration.ofSeconds(2);

    /** Repeats a pass over the queries and takes the fastest, which is how the peers are timed too. */
    static double bestMicrosPerQuery(int queries, Runnable pass) {
        double best = Double.POSITIVE_INFINITY;
        for (long end = System.nanoTime() + WARM_UP.plus(MEASURE).toNanos(); System.nanoTime() - end < 0; ) {
            long startNanos = System.nanoTime();
            pass.run();
            best = Math.min(best, (System.nanoTime() - startNanos) / 1e3 / queries);
        }
        return best;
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
