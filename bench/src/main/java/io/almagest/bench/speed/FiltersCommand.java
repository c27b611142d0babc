package io.almagest.bench.speed;

import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.Synthetic;
import io.almagest.cli.output.Table;
import io.almagest.cli.output.Terminal;
import io.almagest.client.Data;
import io.almagest.client.Filters;
import io.almagest.index.bound.Bound;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.model.Conditions;
import io.almagest.model.PayloadTerms;
import io.almagest.v1.Filter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Times filtered kNN at several selectivities against two baselines: an unfiltered search, and a scan of the pre-filtered matches. */
@Command(name = "filters", description = "Filtered kNN on a million objects, from 0.01%% to 100%% of which pass.")
public final class FiltersCommand implements Runnable {
    private static final int OBJECTS = 1_000_000;
    private static final int QUERIES = 100;
    private static final int ROUNDS = 7;

    /** The distribution and dimension of the objects. */
    enum Shape {
        UNIFORM_10,
        CLUSTERED_20
    }

    @Spec
    CommandSpec spec;

    @Option(
            names = "--data",
            defaultValue = "uniform_10",
            description = "${COMPLETION-CANDIDATES} (default: the first).")
    Shape shape;

    @Option(
            names = "--percents",
            split = ",",
            defaultValue = "100,50,20,10,5,2,1,0.3,0.1,0.01",
            description = "The shares that pass.")
    List<Double> percents;

    @Override
    public void run() {
        Dataset dataset = shape == Shape.UNIFORM_10
                ? Synthetic.uniform(OBJECTS, QUERIES, 10, 1)
                : Synthetic.clustered(OBJECTS, QUERIES, 20, 1);
        int[] ranks = new Random(2).ints(OBJECTS, 0, OBJECTS).toArray();
        List<Segment> segments = dataset.index(position -> PayloadTerms.of(
                        Data.object("", Data.text(""), Map.of("rank", ranks[position], "kind", "k" + position % 7))
                                .getPayloadMap()))
                .segments();
        Table table = new Table(
                "% passing",
                "filtered", "unfiltered", "scan of the matches", "times the better", "scan of a packed copy");
        for (double percent : percents) {
            int limit = (int) Math.round(OBJECTS * percent / 100);
            Filter filter = Filters.lessThan("rank", limit);
            Supplier<IndexSearcher> filtered = () -> IndexSearcher.of(dataset.space(), segments, Conditions.of(filter));
            IndexSearcher unfiltered = IndexSearcher.of(dataset.space(), segments);
            int[] matches = IntStream.range(0, OBJECTS)
                    .filter(position -> ranks[position] < limit)
                    .toArray();
            IndexSearcher copy = IndexSearcher.ofValues(
                    dataset.space(),
                    Arrays.stream(matches).mapToObj(dataset.objects()::get).toList(),
                    dataset.queries().subList(0, 1));
            List<Function<Datum, List<Neighbour>>> methods = List.of(
                    query -> nearest(query, Bound.AUTO, filtered.get()),
                    query -> nearest(query, Bound.AUTO, unfiltered),
                    query -> nearest(query, Bound.NONE, filtered.get()),
                    query -> nearest(query, Bound.NONE, copy));
            for (Datum query : dataset.queries()) {
                List<Neighbour> groundTruth = methods.get(3).apply(query).stream()
                        .map(hit -> new Neighbour("" + matches[Integer.parseInt(hit.id())], hit.distance()))
                        .toList();
                if (!methods.get(0).apply(query).equals(groundTruth)) {
                    throw new IllegalStateException("a search of " + percent + "% differs from a scan of its matches");
                }
            }
            double[] micros = bestTimes(methods, dataset.queries());
            table.add(
                    percent,
                    Math.round(micros[0]),
                    Math.round(micros[1]),
                    Math.round(micros[2]),
                    String.format(Locale.ROOT, "%.2f", micros[0] / Math.min(micros[1], micros[2])),
                    Math.round(micros[3]));
        }
        table.print(new Terminal(spec.commandLine().getOut(), spec.commandLine().getErr()));
    }

    /** Returns each method's best microseconds per query. The methods are interleaved, so that noise affects them alike. The two
     * indexed searches run whole passes over the queries; the scans stop after 100 ms, since a scan of many matches is slow. */
    private static double[] bestTimes(List<Function<Datum, List<Neighbour>>> methods, List<Datum> queries) {
        double[] best = new double[methods.size()];
        Arrays.fill(best, Double.POSITIVE_INFINITY);
        for (int round = 0; round < ROUNDS; round++) {
            for (int method = 0; method < best.length; method++) {
                long startNanos = System.nanoTime();
                int done = 0;
                for (;
                        System.nanoTime() - startNanos < 100_000_000 || (method < 2 && done % queries.size() != 0);
                        done++) {
                    var unused = methods.get(method).apply(queries.get(done % queries.size()));
                }
                best[method] = Math.min(best[method], (System.nanoTime() - startNanos) / 1e3 / done);
            }
        }
        return best;
    }

    private static List<Neighbour> nearest(Datum query, Bound bound, IndexSearcher searcher) {
        return searcher.nearest(query, Workload.K, PruningOptions.by(bound));
    }
}
