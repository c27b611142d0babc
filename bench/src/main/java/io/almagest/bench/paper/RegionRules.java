package io.almagest.bench.paper;

import com.google.common.primitives.Doubles;
import io.almagest.bench.data.Dataset;
import io.almagest.bench.data.Photographs;
import io.almagest.bench.data.Synthetic;
import io.almagest.bench.report.ResultTable;
import io.almagest.index.analysis.FilteringPower;
import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The paper's ball and hyperplane rules, which exclude a region by a Ptolemaic bound on the distance to its centre,
 * compared with the shell bound that the search uses.
 *
 * <p>The regions are the Voronoi cells of random centres, 64 objects each on average, since the hyperplane rule needs
 * such cells. The pivots are centres too, so that the nearest pivot can be the other side of every hyperplane. Every rule
 * gets all pairs of pivots.
 */
final class RegionRules {
    private static final int QUERIES = 50;

    /** A cell: its centre's distances to the pivots, its covering radius, and its shells. */
    private static final class Region {
        final Point centre;
        final double[] toPivots;
        final double[] inner;
        final double[] outer;
        final List<double[]> members = new ArrayList<>();
        double radius;

        Region(Point centre, PivotSet pivots) {
            this.centre = centre;
            this.toPivots = pivots.distancesFrom(centre);
            this.inner = toPivots.clone();
            this.outer = toPivots.clone();
        }

        synchronized void add(double[] member, double toCentre) {
            members.add(member);
            radius = Math.max(radius, toCentre);
            Arrays.setAll(inner, p -> Math.min(inner[p], member[p]));
            Arrays.setAll(outer, p -> Math.max(outer[p], member[p]));
        }
    }

    private RegionRules() {}

    static ResultTable run() throws IOException {
        ResultTable results = new ResultTable(
                "data", "% by shells", "% by balls", "% by hyperplanes", "% more than shells", "distances saved");
        measure(results, "uniform", Synthetic.uniform(100_000, QUERIES, 10, 1), 20);
        measure(results, "clustered", Synthetic.clustered(100_000, QUERIES, 20, 1), 50);
        measure(results, "histograms", new Photographs().histograms(9880, QUERIES, 1), 20);
        return results;
    }

    private static void measure(ResultTable results, String name, Dataset dataset, int pivotCount) {
        Space space = dataset.space();
        List<Datum> chosen = dataset.pivots(PivotSelection.RANDOM, pivotCount, 1);
        PivotSet pivots = new PivotSet(space, 1, chosen);
        List<Region> regions = Stream.concat(
                        chosen.stream(),
                        dataset.objects().stream().limit(dataset.objects().size() / BlockKernels.BLOCK))
                .map(centre -> new Region(space.point(centre), pivots))
                .toList();
        dataset.objects().parallelStream().map(space::point).forEach(object -> {
            double[] distances = regions.stream()
                    .mapToDouble(region -> space.indexDistance(object, region.centre))
                    .toArray();
            double minDistance = Arrays.stream(distances).min().orElseThrow();
            regions.get(Doubles.indexOf(distances, minDistance)).add(pivots.distancesFrom(object), minDistance);
        });
        FilteringPower power = new FilteringPower(space, dataset.objects(), dataset.queries(), 10);
        double[] totals = new double[5];
        for (int query = 0; query < QUERIES; query++) {
            double[] q = pivots.distancesFrom(space.point(dataset.queries().get(query)));
            double radius = power.radius(query, 10);
            double qu = Arrays.stream(q).min().orElseThrow();
            for (Region region : regions) {
                double qc = bound(q, region.toPivots, region.toPivots, pivots);
                boolean shells = bound(q, region.inner, region.outer, pivots) > radius;
                boolean ball = radius < qc - region.radius;
                boolean hyperplane = 2 * radius < qc - qu;
                boolean beyondShells = !shells && (ball || hyperplane);
                List<Boolean> rules = List.of(shells, ball, hyperplane, beyondShells);
                IntStream.range(0, 4)
                        .filter(rules::get)
                        .forEach(rule -> totals[rule] += 100.0
                                * region.members.size()
                                / dataset.objects().size()
                                / QUERIES);
                totals[4] += beyondShells
                        ? (double) region.members.stream()
                                        .filter(o -> bound(q, o, o, pivots) <= radius)
                                        .count()
                                / QUERIES
                        : 0;
            }
        }
        results.add(name, totals[0], totals[1], totals[2], totals[3], totals[4]);
    }

    /** The Ptolemaic shell bound: the greatest (qs·⌊op⌋ − qp·⌈os⌉)/ps over pivots p and s, with ⌊⌋ the inner and ⌈⌉ the outer radius. */
    private static double bound(double[] q, double[] inner, double[] outer, PivotSet pivots) {
        double best = 0;
        for (int p = 0; p < q.length; p++) {
            for (int s = 0; s < q.length; s++) {
                best = Math.max(best, (q[s] * inner[p] - q[p] * outer[s]) * pivots.inversePairDistance(p, s));
            }
        }
        return best;
    }
}
