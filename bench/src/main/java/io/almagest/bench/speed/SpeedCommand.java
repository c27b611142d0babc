package io.almagest.bench.speed;

import io.almagest.bench.report.ResultTable;
import io.almagest.index.bound.Bound;
import io.almagest.rig.JvmCommand;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code bench speed}: compares the index, in process, with other libraries. */
@Command(
        name = "speed",
        description = "Time Almagest and its peers on the same data, queries and thread, and check every answer.")
public final class SpeedCommand implements Callable<Integer> {
    @Option(names = "--only", paramLabel = "WORKLOAD", split = ",", description = "Some of: ${COMPLETION-CANDIDATES}.")
    List<Workload> workloads = List.of(Workload.values());

    @Option(
            names = "--out",
            paramLabel = "DIR",
            defaultValue = "target/bench",
            description = "Where to write speed.csv (default: ${DEFAULT-VALUE}).")
    Path out;

    @Option(names = "--no-peers", description = "Time only Almagest.")
    boolean noPeers;

    @Option(
            names = "--bounds",
            paramLabel = "BOUND",
            split = ",",
            arity = "0..1",
            description = "The bounds to time beside auto, if any (default: ${DEFAULT-VALUE}).")
    List<Bound> bounds = List.of(Bound.NONE, Bound.TRIANGLE, Bound.PTOLEMAIC, Bound.COMBINED, Bound.SIMPLEX);

    @Option(names = "--no-approximate", description = "Leave out hnswlib, whose indexes take minutes to build.")
    boolean exactOnly;

    @Option(names = "--profile", description = "After timing ours, print where the time goes.")
    boolean profile;

    @Override
    public Integer call() throws IOException, InterruptedException {
        List<Timing> timings = new ArrayList<>();
        for (Workload workload : workloads) {
            timings.addAll(time(workload, noPeers ? Peers.NONE : exactOnly ? Peers.EXACT : Peers.ALL));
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
        return 0;
    }

    private List<Timing> time(Workload workload, Peers peers) throws IOException, InterruptedException {
        List<String> arguments = new ArrayList<>(List.of(workload.name(), peers.name()));
        bounds.forEach(bound -> arguments.add(bound.name()));
        Process run = JvmCommand.likeCurrentJvm()
                .withFlags("-Xms6g", "-Xmx6g", "-XX:+AlwaysPreTouch")
                .withFlags("-Dalmagest.root=" + System.getProperty("almagest.root"))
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

    /**
     * Almagest's time on the same task as {@code other}, in the same mode (single or batched) if it was timed in that mode. An
     * explicit bound is held against the {@code auto} that took turns with it.
     */
    private static double ourMicros(List<Timing> timings, Timing other) {
        String ours = other.method().startsWith(WorkloadRun.WITH_BOUND)
                ? WorkloadRun.WITH_BOUND + Bound.AUTO.label()
                : WorkloadRun.OURS;
        return timings.stream()
                .filter(timing ->
                        timing.task().equals(other.task()) && timing.method().equals(ours))
                .min(Comparator.comparing(timing -> timing.batched() != other.batched()))
                .orElseThrow()
                .micros();
    }
}
