package io.almagest.bench.speed;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs {@link BoundsBenchmark}, and prints each bound's speed-up over the plain scan. */
@Command(name = "bounds", description = "JMH: each bound on one shard of Fashion-MNIST, against a float32 SIMD scan.")
public final class BoundsCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Option(names = "--forks", defaultValue = "3", description = "JVMs for each method (default: ${DEFAULT-VALUE}).")
    int forks;

    @Option(
            names = "--bounds",
            split = ",",
            defaultValue = "none,triangle,ptolemaic-partial,ptolemaic,combined,simplex",
            description = "Which to time (default: all).")
    List<String> bounds;

    @Override
    public Integer call() throws RunnerException {
        List<RunResult> results = List.copyOf(new Runner(new OptionsBuilder()
                        .include(BoundsBenchmark.class.getName())
                        .param(
                                "method",
                                Stream.concat(Stream.of(BoundsBenchmark.PLAIN_SCAN), bounds.stream())
                                        .toArray(String[]::new))
                        .forks(forks)
                        .addProfiler(GCProfiler.class)
                        .shouldFailOnError(true)
                        .build())
                .run());
        double scan = results.stream()
                .filter(result -> result.getParams().getParam("method").equals(BoundsBenchmark.PLAIN_SCAN))
                .findAny()
                .orElseThrow()
                .getPrimaryResult()
                .getScore();
        Table table = new Table("method", "microseconds", "times the scan", "bytes allocated");
        for (RunResult result : results) {
            double micros = result.getPrimaryResult().getScore();
            table.add(
                    result.getParams().getParam("method"),
                    String.format(
                            Locale.ROOT,
                            "%.0f ± %.0f",
                            micros,
                            result.getPrimaryResult().getScoreError()),
                    String.format(Locale.ROOT, "%.1f", scan / micros),
                    Math.round(requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
                            .getScore()));
        }
        table.print(new Terminal(spec.commandLine().getOut(), spec.commandLine().getErr()));
        return 0;
    }
}
