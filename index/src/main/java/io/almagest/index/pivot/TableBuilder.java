package io.almagest.index.pivot;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.ball.BallTable;
import io.almagest.index.ball.Cluster;
import io.almagest.index.ball.LeaderClustering;
import io.almagest.index.cost.CostModel;
import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.SectionAllocator;
import io.almagest.index.memory.Workspace;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointSequence;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.DoubleAccumulator;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Builds the tables of a merge: collects each object's distances to the pivots, puts the objects in an order in which near
 * ones are together, and writes the tables for each segment's part of that order. For one thread.
 *
 * <p>Well-separated clusters come first, one after another. {@link Outliers} would widen the boxes and coarsen the quantization of
 * every block that held one, so they come last, together. The extreme ones would set the unit or the error allowance of the whole
 * table. They are left out of it, in the last slots of the segment, and a search scans them.
 */
public final class TableBuilder {

    /** Every kind of {@link BoundTable}, in the order of their sections. */
    static final List<BoundTableFormat> FORMATS = List.of(new SimplexTableFormat());

    // From so many times the usual distance to the pivots, an object is an outlier, and an extreme one.
    private static final double OUTLIER = 6;
    private static final double EXTREME = 0x1p20;

    /** Before clustering, the objects are ordered down to leaves of this size, so that each leaf meets few clusters. */
    private static final int COARSE_LEAF = 256;

    private static final double NANOS_PER_RANGE = 1e6;

    private final PivotSet pivots;
    private final PointSequence points;
    private final Workspace workspace;
    private final ScaledRows distances;
    private final List<BoundTableFormat.Writer> boundTables;

    // For each object, as doubles: its mean distance to the pivots, and its own absolute error.
    private final Int32Slice remoteness;
    private final Int32Slice objectErrors;

    private final DoubleAccumulator relativeError = new DoubleAccumulator(Math::max, 0);

    // Set by arrange(): the new order, where its outliers and its extreme outliers start, and its clusters.
    private final Int32Slice order;
    private int outliersStart;
    private int extremesStart;
    private List<Cluster> clusters = List.of();

    public TableBuilder(PivotSet pivots, PointSequence points, Workspace workspace) {
        this.pivots = pivots;
        this.points = points;
        this.workspace = workspace;
        this.distances = new ScaledRows(points.size(), pivots.size(), workspace);
        this.boundTables = FORMATS.stream()
                .filter(format -> format.appliesTo(pivots))
                .map(format -> format.writer(pivots, points.size(), workspace))
                .toList();
        this.remoteness = workspace.allocate(2L * points.size());
        this.objectErrors = workspace.allocate(2L * points.size());
        this.order = workspace.allocate(points.size());
    }

    public PivotSet pivots() {
        return pivots;
    }

    /** Gives each object its distances to the pivots. {@code tableOf} gives the table that has them at the object's slot, or null. */
    private void addAll(IntFunction<@Nullable PivotTable> tableOf) {
        Space space = pivots.space();
        double nanosEach = CostModel.queryPivotNanos(pivots.size(), space.indexCost(points.decode(space, 0)));
        workspace.forRanges(points.size(), 1 + (int) (NANOS_PER_RANGE / nanosEach), (from, to) -> {
            List<Integer> unmeasured = new ArrayList<>();
            for (int object = from; object < to; object++) {
                PivotTable table = tableOf.apply(object);
                // A bound's table needs the distances more precisely than a pivot table keeps them.
                if (table != null && boundTables.isEmpty() && points.slot(object) < table.size()) {
                    copy(object, table);
                } else {
                    unmeasured.add(object);
                }
                if (unmeasured.size() == PivotSet.POINTS_AT_A_TIME || object + 1 == to) {
                    measure(unmeasured);
                    unmeasured.clear();
                }
            }
        });
    }

    private void measure(List<Integer> objects) {
        List<Point> decoded = new ArrayList<>(objects.size());
        objects.forEach(object -> decoded.add(points.decode(pivots.space(), object)));
        double[][] measured = pivots.distancesFromEach(decoded);
        for (int i = 0; i < measured.length; i++) {
            add(objects.get(i), decoded.get(i), measured[i]);
        }
    }

    private void add(int object, Point point, double[] measured) {
        Rounding rounding = pivots.roundingFrom(point);
        distances.set(object, measured, rounding.absolute());
        for (BoundTableFormat.Writer table : boundTables) {
            table.add(object, measured, rounding);
        }
        recordErrors(object, point.absoluteError(), rounding);
    }

    /** It takes the table's errors, since only in Hilbert spaces, whose tables are never copied, do they differ from point to point. */
    private void copy(int object, PivotTable table) {
        distances.set(
                object,
                table.row(points.slot(object)),
                table.unit(),
                table.rounding().absolute());
        recordErrors(object, table.objectError(), table.rounding());
    }

    private void recordErrors(int object, double objectError, Rounding rounding) {
        remoteness.putDouble(2 * object, distances.mean(object));
        objectErrors.putDouble(2 * object, objectError);
        relativeError.accumulate(rounding.relative());
    }

    private double objectError(int object) {
        return objectErrors.getDouble(2 * object);
    }

    /**
     * Measures and orders the objects. Returns, for each place in the new order, the object's position among the points.
     *
     * @param tableOf for each position, a table that has already measured the object against these pivots, or null
     */
    public Int32Slice arrange(IntFunction<@Nullable PivotTable> tableOf) {
        addAll(tableOf);
        Outliers outliers = new Outliers(points.size(), object -> remoteness.getDouble(2 * object), this::objectError);
        outliersStart = append(0, object -> !outliers.exceeds(object, OUTLIER));
        extremesStart = append(
                outliersStart, object -> outliers.exceeds(object, OUTLIER) && !outliers.exceeds(object, EXTREME));
        append(extremesStart, object -> outliers.exceeds(object, EXTREME));
        BlockLayout layout = boundTables.stream()
                .flatMap(table -> table.layout(order, extremesStart).stream())
                .findFirst()
                .orElseGet(() -> new BlockLayout(distances, pivots.size(), order, extremesStart, workspace));
        Optional<LeaderClustering> clustering = LeaderClustering.of(pivots.space(), points, workspace);
        if (clustering.isPresent()) {
            layout.arrange(List.of(outliersStart), COARSE_LEAF);
            clusters = clustering.get().group(order, outliersStart);
        }
        layout.arrange(
                Stream.concat(clusters.stream().map(Cluster::to), Stream.of(outliersStart, extremesStart))
                        .toList(),
                BLOCK);
        return order;
    }

    /** Puts the wanted objects in the order from a place on, and returns the place after them. */
    private int append(int from, IntPredicate wanted) {
        int end = from;
        for (int object = 0; object < points.size(); object++) {
            if (wanted.test(object)) {
                order.putInt(end++, object);
            }
        }
        return end;
    }

    /** Writes the tables, for {@link PivotTable#read}, of the segment that takes this range of the new order. */
    public void write(int from, int to, SectionAllocator allocator) {
        // A segment that starts among the outliers has nothing to keep them apart from, and so tables them like any
        // others.
        int tableEnd = from < extremesStart ? Math.min(to, extremesStart) : to;
        int usualEnd = from < outliersStart ? Math.min(to, outliersStart) : tableEnd;
        SlotOrder slots = new SlotOrder(order, from, tableEnd - from, usualEnd - from);
        SimplexBasis basis = pivots.basis();
        double objectError = IntStream.range(0, slots.size())
                .mapToDouble(slot -> objectError(slots.object(slot)))
                .max()
                .orElseThrow();
        new PivotTableWriter(distances, slots, basis != null && basis.isPrecise(), allocator)
                .write(relativeError.get(), objectError);
        boundTables.forEach(table -> table.write(slots, allocator));
    }

    /** Writes the {@link BallTable} of that segment, if it has clusters. */
    public void writeBalls(int from, int to, SectionAllocator allocator) {
        BallTable.write(pivots.space(), clusters, points, from, to, allocator);
    }
}
