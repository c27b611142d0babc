package io.almagest.bench.speed;

import io.almagest.bench.data.Dataset;
import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import java.io.IOException;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Times the peers that run in this JVM, and prints their timings. */
final class JavaPeers {
    private final Workload.Task task;
    private final List<List<Neighbour>> groundTruth;

    JavaPeers(Workload.Task task, List<List<Neighbour>> groundTruth) {
        this.task = task;
        this.groundTruth = groundTruth;
    }

    void run() throws IOException {
        Dataset dataset = task.dataset();
        if (dataset.space().name().equals("euclidean")) {
            PlainScan scan = new PlainScan(dataset.objects());
            report(
                    "float32 SIMD scan",
                    32,
                    query -> scan.nearest(query, Workload.K),
                    (i, hit) -> Math.sqrt(hit.distance())
                            <= groundTruth.get(i).get(Workload.K - 1).distance() * (1 + 1e-5));
        }
        if (dataset.space().name().equals("levenshtein") && task.radius() <= LuceneAutomaton.MAX_EDITS) {
            LuceneAutomaton lucene = new LuceneAutomaton(dataset.objects());
            report(
                    "Lucene automaton",
                    dataset.queries().size(),
                    query -> lucene.within(query, (int) task.radius()),
                    (i, word) -> groundTruth.get(i).stream()
                            .map(hit -> dataset.objects().get(Integer.parseInt(hit.id())))
                            .anyMatch(new Datum.Text(word)::equals));
        }
    }

    /** @param isHit says whether something that was found for the query at a position is a true hit */
    private <T> void report(
            String method, int count, Function<Datum, List<T>> search, BiFunction<Integer, T, Boolean> isHit) {
        List<Datum> queries = task.dataset().queries().subList(0, count);
        Timing.Best<List<List<T>>> best = Timing.best(
                Timing.FULL, count, () -> queries.stream().map(search).toList());
        long found = IntStream.range(0, count)
                .mapToLong(i -> best.answers().get(i).stream()
                        .filter(hit -> isHit.apply(i, hit))
                        .count())
                .sum();
        long wanted = groundTruth.stream().limit(count).mapToLong(List::size).sum();
        System.out.println(new Timing(task.name(), method, false, best.micros(), (double) found / wanted, "").line());
    }
}
