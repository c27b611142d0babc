package io.almagest.bench.speed;

import io.almagest.bench.report.Plots;
import io.almagest.bench.report.ResultTable;
import io.almagest.rig.JvmCommand;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench speed}: compares the index, in process, with other libraries. */
@Command(
        name = "speed",
        description = "Time Almagest and its peers on the same data, queries and thread, and check every answer.")
public final class SpeedCommand implements Callable<Integer> {
    /** The recall from which a peer counts as exact: in float32 it may swap two neighbours that nearly tie. */
    private static final double EXACT_RECALL = 0.999;

    @Option(names = "--only", paramLabel = "WORKLOAD", split = ",", description = "Some of: ${COMPLETION-CANDIDATES}.")
    List<Workload> workloads = List.of(Workload.values());

    @Option(
            names = "--out",
            paramLabel = "DIR",
            defaultValue = "target/bench",
            description = "Where to write speed.csv and speed.svg (default: ${DEFAULT-VALUE}).")
    Path out;

    @Option(names = "--no-peers", description = "Time only what runs in Java.")
    boolean noPeers;

    @Option(names = "--no-approximate", description = "Leave out hnswlib, whose indexes take minutes to build.")
    boolean exactOnly;

    @Option(names = "--profile", description = "After timing ours, print where the time goes.")
    boolean profile;

    @Override
    public Integer call() throws IOException, InterruptedException {
        List<Timing> timings = new ArrayList<>();
        for (Workload workload : workloads) {
            timings.addAll(time(workload, noPeers ? List.of() : peers(exactOnly ? "exact" : "all"), profile));
        }
        ResultTable results =
                new ResultTable("task", "method", "queries", "microseconds", "times ours", "recall", "detail");
        for (Timing timing : timings) {
            results.add(
                    timing.task(),
                    timing.method(),
                    timing.batched() ? "batch" : "single",
                    timing.micros(),
                    timing.micros() / ourMicros(timings, timing),
                    timing.recall(),
                    timing.detail());
        }
        results.print();
        results.save(out.resolve("speed.csv"));
        plot(timings);
        return 0;
    }

    private static List<String> peers(String which) {
        return List.of(
                Path.of(System.getProperty("almagest.root"), "bench", "peers", "run")
                        .toString(),
                which);
    }

    private static List<Timing> time(Workload workload, List<String> peers, boolean profile)
            throws IOException, InterruptedException {
        List<String> arguments = new ArrayList<>(List.of(
                workload.name(),
                Path.of(System.getProperty("almagest.root"), "target", "peer-data")
                        .toString()));
        arguments.addAll(peers);
        Process run = JvmCommand.likeCurrentJvm()
                .withFlags("-Xms6g", "-Xmx6g", "-XX:+AlwaysPreTouch")
                .withFlags(profile ? CpuProfile.JVM_FLAGS : List.of())
                .mainClass(WorkloadRun.class, arguments)
                .start();
        List<Timing> timings = new ArrayList<>();
        try (BufferedReader lines = run.inputReader()) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                System.err.println(line);
                timings.add(Timing.parse(line));
            }
        }
        if (run.waitFor() != 0) {
            throw new IllegalStateException("the workload " + workload + " failed");
        }
        return timings;
    }

    /** Almagest's time on the same task as {@code other}, in the same mode (single or batched) if it was timed in that mode. */
    private static double ourMicros(List<Timing> timings, Timing other) {
        return timings.stream()
                .filter(timing ->
                        timing.task().equals(other.task()) && timing.method().equals(WorkloadRun.OURS))
                .min(Comparator.comparing(timing -> timing.batched() != other.batched()))
                .orElseThrow()
                .micros();
    }

    private void plot(List<Timing> timings) throws IOException {
        Map<String, Double> ratios = new LinkedHashMap<>();
        timings.stream()
                .filter(timing -> !timing.method().startsWith(WorkloadRun.OURS)
                        && !timing.method().startsWith("hnswlib")
                        && !timing.task().startsWith("signatures")
                        && timing.recall() >= EXACT_RECALL)
                .forEach(peer -> ratios.merge(
                        peer.task(), Math.round(10 * peer.micros() / ourMicros(timings, peer)) / 10.0, Math::min));
        if (!ratios.isEmpty()) {
            Plots.bars(
                    out.resolve("speed.svg"),
                    new Plots.Titles(
                            "Against the closest exact peer, singly or in batches, on one thread", "", "times as fast"),
                    List.copyOf(ratios.keySet()),
                    Map.of("Almagest", List.copyOf(ratios.values())),
                    false);
        }
    }
}
