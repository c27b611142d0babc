package io.almagest.bench.speed;

import io.almagest.bench.data.Dataset;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.HitCollector;
import io.almagest.index.search.IndexQuery;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.search.RangeCollector;
import io.almagest.index.search.SearchCounts;
import io.almagest.index.search.TopKCollector;
import io.almagest.index.space.Datum;
import java.io.IOException;
import java.time.Duration;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Times one workload on one thread, in a JVM of its own, and prints a {@link Timing} on each line. */
public final class WorkloadRun {
    static final String OURS = "almagest";
    static final String WITH_BOUND = OURS + " --bound ";

    /** A slow bound gets as many queries as take about this long, and at least {@link #FEWEST_QUERIES}. */
    private static final Duration PASS = Duration.ofMillis(300);

    private static final int FEWEST_QUERIES = 8;

    private final Workload.Task task;
    private final IndexSearcher index;
    private final List<Datum> queries;
    private final List<List<Neighbour>> groundTruth;

    private WorkloadRun(Workload.Task task, IndexSearcher index) {
        this.task = task;
        this.index = index;
        this.queries = task.dataset().queries();
        this.groundTruth = queries.parallelStream()
                .map(query -> search(query, PruningOptions.by(Bound.NONE)))
                .toList();
    }

    /** Takes the workload, which {@link Peers} to run, and the bounds to time beside {@code auto}. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Workload workload = Workload.valueOf(arguments[0]);
        Peers peers = workload.hasPeers() ? Peers.valueOf(arguments[1]) : Peers.NONE;
        List<Bound> bounds = List.of(arguments).subList(2, arguments.length).stream()
                .map(Bound::valueOf)
                .toList();
        var indexes = new IdentityHashMap<Dataset, IndexSearcher>();
        for (Workload.Task task : workload.tasks()) {
            WorkloadRun run = new WorkloadRun(task, indexes.computeIfAbsent(task.dataset(), Dataset::index));
            System.gc();
            run.timeAuto(workload);
            peers.run(task, run.groundTruth);
            if (!bounds.isEmpty()) {
                run.compareBounds(Stream.concat(Stream.of(Bound.AUTO), bounds.stream())
                        .distinct()
                        .filter(bound -> bound.isExactIn(task.dataset().space().geometry()))
                        .toList());
            }
        }
    }

    private void timeAuto(Workload workload) {
        Duration duration = workload.hasPeers() ? Timing.FULL : Timing.FULL.dividedBy(2);
        Supplier<List<List<Neighbour>>> singly = () -> searchEach(queries, PruningOptions.AUTO);
        report(OURS, false, Timing.best(duration, queries.size(), singly), work(queries, PruningOptions.AUTO));
        CpuProfile.printIfEnabled(task.name() + ", single", singly);
        if (workload.hasPeers()) {
            report(OURS, true, Timing.best(duration, queries.size(), this::searchBatch), "");
            CpuProfile.printIfEnabled(task.name() + ", batch", this::searchBatch);
        }
    }

    /** The bounds take turns, so that the machine's drift meets them all alike. */
    private void compareBounds(List<Bound> bounds) {
        List<PruningOptions> options = bounds.stream().map(PruningOptions::by).toList();
        List<List<Datum>> shares = options.stream().map(this::queriesFor).toList();
        List<Timing.Best<List<List<Neighbour>>>> timings = Timing.bestInTurns(
                Timing.BRIEF,
                IntStream.range(0, bounds.size())
                        .mapToObj(i -> new Timing.Pass<>(
                                shares.get(i).size(), () -> searchEach(shares.get(i), options.get(i))))
                        .toList());
        for (int i = 0; i < bounds.size(); i++) {
            report(WITH_BOUND + bounds.get(i).label(), false, timings.get(i), work(shares.get(i), options.get(i)));
        }
    }

    private List<Datum> queriesFor(PruningOptions pruning) {
        double micros = Timing.best(
                        Timing.BRIEF.dividedBy(4),
                        FEWEST_QUERIES,
                        () -> searchEach(queries.subList(0, FEWEST_QUERIES), pruning))
                .micros();
        return queries.subList(0, (int)
                Math.max(FEWEST_QUERIES, Math.min(queries.size(), PASS.toNanos() / 1e3 / micros)));
    }

    private void report(String method, boolean batched, Timing.Best<List<List<Neighbour>>> best, String detail) {
        if (!groundTruth.subList(0, best.answers().size()).equals(best.answers())) {
            throw new IllegalStateException(method + " differs from a scan on " + task.name());
        }
        System.out.println(new Timing(task.name(), method, batched, best.micros(), 1, detail).line());
    }

    /** The mean number of distances, and what pruned the other objects. */
    private String work(List<Datum> some, PruningOptions pruning) {
        List<SearchCounts> counts = some.stream()
                .map(query -> index.search(prepare(query, pruning), newCollector()))
                .toList();
        long distances =
                counts.stream().mapToLong(SearchCounts::distanceComputations).sum() / counts.size();
        List<String> bounds = counts.stream()
                .flatMap(count -> count.dropped().keySet().stream())
                .distinct()
                .toList();
        return distances + " distances" + (bounds.isEmpty() ? "" : "; " + String.join(", ", bounds));
    }

    private List<List<Neighbour>> searchEach(List<Datum> some, PruningOptions pruning) {
        return some.stream().map(query -> search(query, pruning)).toList();
    }

    private List<Neighbour> search(Datum query, PruningOptions pruning) {
        HitCollector collector = newCollector();
        index.search(prepare(query, pruning), collector);
        return hitsOf(collector);
    }

    private List<List<Neighbour>> searchBatch() {
        List<HitCollector> collectors =
                queries.stream().map(query -> newCollector()).toList();
        index.searchAll(
                queries.stream()
                        .map(query -> prepare(query, PruningOptions.AUTO))
                        .toList(),
                collectors);
        return collectors.stream().map(WorkloadRun::hitsOf).toList();
    }

    private IndexQuery prepare(Datum query, PruningOptions pruning) {
        return new IndexQuery(task.dataset().space().point(query), pruning);
    }

    private HitCollector newCollector() {
        return task.isKnn() ? new TopKCollector(Workload.K) : new RangeCollector(task.radius());
    }

    private static List<Neighbour> hitsOf(HitCollector collector) {
        return collector instanceof TopKCollector nearest ? nearest.hits() : ((RangeCollector) collector).hits();
    }
}
