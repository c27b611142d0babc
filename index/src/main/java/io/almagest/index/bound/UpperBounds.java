package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.kernel.BlockKernels;
import io.almagest.index.kernel.LinearBounds;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.Geometry;
import java.util.Arrays;

/**
 * The upper bounds qo ≤ qp + op and qo ≤ (qs·op + qp·os)/ps, as far as the geometry allows. A range query that wants
 * no distances takes what they put within its radius, whole blocks included, without measuring it. For one thread.
 */
public final class UpperBounds {
    /** How many of the pivots nearest the query, and nearest a block, are tried. */
    private static final int RANKS = 6;

    private final BoundContext context;
    private final Geometry geometry;
    private final double radius;
    private final int ranks;
    private final LinearBounds tests = new LinearBounds();
    private final float[] room = new float[BLOCK];

    /** @param radius an ideal distance within which every object is certain to be a hit */
    public UpperBounds(Geometry geometry, QueryPivots query, PivotTable table, double radius, ScratchArrays scratch) {
        this.context = new BoundContext(query, table, false, scratch);
        this.geometry = geometry;
        this.radius = radius;
        this.ranks = Math.min(RANKS, context.nearQuery.length);
    }

    /** The blocks of a group whose outer radii put all their objects within the radius. */
    public long blocks(int group) {
        tests.clear();
        for (int s = 0; s < context.nearQuery.length; s++) {
            addTests(s);
        }
        Arrays.fill(room, 0);
        context.raiseBlocksByOuterRadii(group, tests, room);
        return ~BlockKernels.INSTANCE.atMost(room, 0);
    }

    /** The objects of a block that are surely within the radius. */
    public long objects(int block) {
        tests.clear();
        for (int rank = 0; rank < ranks; rank++) {
            addTests(context.table.nearestPivot(block, rank));
            if (geometry.isMetric()) {
                context.inequalities.addTriangleWithin(tests, context.nearQuery[rank], radius);
            }
        }
        Arrays.fill(room, 0);
        context.raiseObjects(block, tests, 0, tests.size(), room);
        return ~BlockKernels.INSTANCE.atMost(room, 0);
    }

    private void addTests(int s) {
        if (geometry.isMetric()) {
            context.inequalities.addTriangleWithin(tests, s, radius);
        }
        for (int rank = 0; geometry.isPtolemaic() && rank < ranks; rank++) {
            context.inequalities.addPtolemyWithin(tests, context.nearQuery[rank], s, radius);
        }
    }
}
