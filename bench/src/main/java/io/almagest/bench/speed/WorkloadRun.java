package io.almagest.bench.speed;

import static java.util.Objects.requireNonNull;

import io.almagest.bench.data.Dataset;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Space;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Times one workload on one thread, in a JVM of its own, and prints a {@link Timing} on each line. */
public final class WorkloadRun {
    static final String OURS = "almagest";

    private final Workload.Task task;
    private final IndexSearcher index;
    private final List<Datum> queries;
    private final List<List<Neighbour>> groundTruth;

    private WorkloadRun(Workload.Task task, IndexSearcher index) {
        this.task = task;
        this.index = index;
        this.queries = task.dataset().queries();
        this.groundTruth = queries.parallelStream()
                .map(query -> search(query, PruningOptions.by(Bound.NONE), new long[1]))
                .toList();
    }

    /** Takes the workload, a directory for the peers' files, and the command that runs them, if any. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        var indexes = new IdentityHashMap<Dataset, IndexSearcher>();
        for (Workload.Task task : Workload.valueOf(arguments[0]).tasks()) {
            WorkloadRun run = new WorkloadRun(task, indexes.computeIfAbsent(task.dataset(), Dataset::index));
            System.gc();
            run.timeOurs();
            if (arguments.length > 2 && !(run.queries.get(0) instanceof Datum.Signature)) {
                Peers.run(
                        List.of(arguments).subList(2, arguments.length), task, run.groundTruth, Path.of(arguments[1]));
            }
        }
    }

    private void timeOurs() {
        timeSingleQueries(OURS, Bound.AUTO, queries.size());
        if (queries.get(0) instanceof Datum.Dense) {
            timeAndReport(OURS, true, queries.size(), this::searchBatch, "");
        }
        if (queries.get(0) instanceof Datum.Signature) {
            timeSingleQueries("almagest --bound ptolemaic", Bound.PTOLEMAIC, queries.size());
            timeSingleQueries("almagest --bound triangle", Bound.TRIANGLE, queries.size());
            timeSingleQueries("scan, same kernel", Bound.NONE, 16);
        } else if (task.dataset().space().name().equals("euclidean")) {
            PlainScan scan = new PlainScan(task.dataset().objects());
            List<List<Neighbour>> answers = new ArrayList<>(Collections.nCopies(32, List.of()));
            double micros = Timing.bestMicrosPerQuery(
                    answers.size(),
                    () -> IntStream.range(0, answers.size())
                            .forEach(i -> answers.set(i, scan.nearest(queries.get(i), Workload.K))));
            double recall = IntStream.range(0, answers.size())
                            .mapToLong(i -> answers.get(i).stream()
                                    .filter(hit -> Math.sqrt(hit.distance())
                                            <= groundTruth
                                                            .get(i)
                                                            .get(Workload.K - 1)
                                                            .distance()
                                                    * (1 + 1e-5))
                                    .count())
                            .average()
                            .orElseThrow()
                    / Workload.K;
            System.out.println(new Timing(task.name(), "float32 SIMD scan", false, micros, recall, "").line());
        }
    }

    private void timeSingleQueries(String method, Bound bound, int count) {
        long[] distances = new long[1];
        Supplier<List<List<Neighbour>>> pass = () -> {
            distances[0] = 0;
            return queries.subList(0, count).stream()
                    .map(query -> search(query, PruningOptions.by(bound), distances))
                    .toList();
        };
        var unused = pass.get();
        int pivots = requireNonNull(index.segments().get(0).table()).pivots().size();
        timeAndReport(
                method,
                false,
                count,
                pass,
                distances[0] / count + " distances" + (bound == Bound.NONE ? "" : ", " + pivots + " pivots"));
    }

    private void timeAndReport(
            String method, boolean batched, int count, Supplier<List<List<Neighbour>>> pass, String detail) {
        AtomicReference<List<List<Neighbour>>> answers = new AtomicReference<>();
        double micros = Timing.bestMicrosPerQuery(count, () -> answers.set(pass.get()));
        if (!groundTruth.subList(0, count).equals(answers.get())) {
            throw new IllegalStateException(method + " differs from a scan on " + task.name());
        }
        System.out.println(new Timing(task.name(), method, batched, micros, 1, detail).line());
        if (CpuProfile.ENABLED && method.equals(OURS)) {
            CpuProfile.print(task.name() + (batched ? ", batch" : ", single"), () -> answers.set(pass.get()));
        }
    }

    private List<Neighbour> search(Datum query, PruningOptions pruning, long[] distances) {
        IndexQuery prepared = new IndexQuery(task.dataset().space().point(query), pruning);
        if (task.isKnn()) {
            TopKCollector nearest = new TopKCollector(Workload.K);
            distances[0] += index.search(prepared, nearest).distanceComputations();
            return nearest.hits();
        }
        RangeCollector range = new RangeCollector(task.radius());
        distances[0] += index.search(prepared, range).distanceComputations();
        return range.hits();
    }

    private List<List<Neighbour>> searchBatch() {
        Space space = task.dataset().space();
        List<TopKCollector> nearest =
                queries.stream().map(query -> new TopKCollector(Workload.K)).toList();
        index.searchAll(
                queries.stream()
                        .map(query -> new IndexQuery(space.point(query), PruningOptions.AUTO))
                        .toList(),
                nearest);
        return nearest.stream().map(TopKCollector::hits).toList();
    }
}
