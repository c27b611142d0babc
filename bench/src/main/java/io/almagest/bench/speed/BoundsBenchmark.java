package io.almagest.bench.speed;

import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.DebianDatasets;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.search.Neighbour;
import io.almagest.index.space.Datum;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Times 10-NN on Fashion-MNIST, cycling through the test images on one thread. The query-to-pivot distances are included. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 4, time = 2)
@Fork(jvmArgsAppend = {"-Xms6g", "-Xmx6g", "-XX:+AlwaysPreTouch"})
public class BoundsBenchmark {

    static final String PLAIN_SCAN = "plain-scan";
    private static final int K = 10;

    @Param({PLAIN_SCAN, "none", "triangle", "ptolemaic-partial", "ptolemaic", "combined", "simplex"})
    public String method;

    private List<Datum> queries;
    private Function<Datum, List<Neighbour>> search;
    private int next;

    @Setup
    public void load() {
        Dataset fashion = DebianDatasets.fashionMnist(1000);
        queries = fashion.queries();
        if (method.equals(PLAIN_SCAN)) {
            PlainScan scan = new PlainScan(fashion.objects());
            search = query -> scan.nearest(query, K);
        } else {
            IndexSearcher shard = fashion.index();
            PruningOptions pruning = PruningOptions.by(io.almagest.index.bound.Bound.valueOf(
                    method.toUpperCase(Locale.ROOT).replace('-', '_')));
            search = query -> shard.nearest(query, K, pruning);
        }
        // A benchmark of wrong answers measures nothing. The expected neighbour was computed with SciPy.
        if (!search.apply(queries.get(0)).get(0).id().equals("18094")) {
            throw new IllegalStateException(method + " misses the nearest neighbour of test image 0");
        }
    }

    @Benchmark
    public List<Neighbour> nearest() {
        next = (next + 1) % queries.size();
        return search.apply(queries.get(next));
    }
}
