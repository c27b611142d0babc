package io.almagest.bench.paper;

import static java.util.Objects.requireNonNull;

import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.Plots;
import io.almagest.bench.report.ResultTable;
import io.almagest.index.bound.BlockPruner;
import io.almagest.index.bound.PivotPruner;
import io.almagest.index.bound.PruningOptions;
import io.almagest.index.bound.QueryPivots;
import io.almagest.index.bound.ScratchArrays;
import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.search.IndexSearcher;
import io.almagest.index.segment.Segment;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** The tightness of each lower bound (bound / true distance) over the plane, for a query at (−1, 0) and pivots at (0, 0) and (1, 0). */
final class HeatMaps {
    private static final List<Double> AXIS =
            IntStream.range(0, 48).mapToObj(i -> (i + 0.5) / 8 - 3).toList();

    private HeatMaps() {}

    static ResultTable run(Path out) throws IOException {
        List<Datum> grid =
                AXIS.stream().flatMap(x -> AXIS.stream().map(y -> at(x, y))).toList();
        Segment segment = IndexSearcher.ofValues(Synthetic.EUCLIDEAN, grid, List.of(at(0, 0), at(1, 0)))
                .segments()
                .get(0);
        double[][] triangle = accuracy(segment, FilteringExperiment.TRIANGLE);
        double[][] ptolemaic = accuracy(segment, FilteringExperiment.FULL);
        Plots.heat(
                out.resolve("heat-triangle.svg"),
                new Plots.Titles("Triangle bound / distance", "x from -3 to 3", "y from -3 to 3"),
                AXIS,
                triangle);
        Plots.heat(
                out.resolve("heat-ptolemaic.svg"),
                new Plots.Titles("Ptolemaic bound / distance", "x from -3 to 3", "y from -3 to 3"),
                AXIS,
                ptolemaic);
        ResultTable results = new ResultTable("x", "y", "triangle", "ptolemaic");
        for (int x = 0; x < AXIS.size(); x++) {
            for (int y = 0; y < AXIS.size(); y++) {
                results.add(AXIS.get(x), AXIS.get(y), triangle[x][y], ptolemaic[x][y]);
            }
        }
        return results;
    }

    private static double[][] accuracy(Segment segment, PruningOptions pruning) {
        Space space = Synthetic.EUCLIDEAN;
        Point query = space.point(at(-1, 0));
        PivotTable table = requireNonNull(segment.table());
        double[][] accuracy = new double[AXIS.size()][AXIS.size()];
        try (ScratchArrays scratch = new ScratchArrays()) {
            BlockPruner pruner = new PivotPruner(
                    pruning,
                    space.geometry(),
                    new QueryPivots(table.pivots(), query, table.pivots().distancesFrom(query)),
                    table,
                    0,
                    null,
                    scratch);
            for (int slot = 0; slot < segment.liveCount(); slot++) {
                int block = slot / BlockKernels.BLOCK;
                pruner.boundObjects(block, segment.liveIn(block), Double.POSITIVE_INFINITY);
                int cell = Integer.parseInt(segment.id(slot));
                accuracy[cell / AXIS.size()][cell % AXIS.size()] = pruner.bound(slot % BlockKernels.BLOCK)
                        / space.distance(query, space.decode(segment.points(), slot));
            }
        }
        return accuracy;
    }

    private static Datum at(double x, double y) {
        return Synthetic.vector(2, i -> i == 0 ? x : y);
    }
}
