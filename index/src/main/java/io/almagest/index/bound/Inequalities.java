package io.almagest.index.bound;

import io.almagest.index.kernel.LinearBounds;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.pivot.PivotTable;
import io.almagest.index.space.Rounding;

/**
 * The paper's inequalities, for one query and one table, as tests that rounding cannot make unsafe.
 *
 * <p>Each lower bound has the form qo ≥ a·x − b·y − c, with a and b non-negative and x and y distances from o to
 * pivots. The query's side is taken at its unfavourable limits. The table knows x and y only to within a relative ε
 * and an absolute α, and float arithmetic errs by a share of each term. So a is shrunk and b grown by both shares, and
 * c grows by (a + b)·α. For Ptolemy this lowers the bound in proportion to (qs·op + qp·os)/ps, which grows without
 * limit as two pivots approach each other: no fixed epsilon would do.
 *
 * <p>Given a block's inner radius for x and its outer radius for y, the same tests are the paper's generalised bound,
 * and hold for every object in the block.
 */
final class Inequalities {
    /** A term is rounded six times at most: the entry, its root, its weight, their product and two subtractions. */
    private static final double FLOAT_ERROR = 8 * Rounding.FLOAT_UNIT;

    /** Entries are at most 1, so sums of terms up to this size cannot overflow. */
    private static final double LARGEST_TERM = 0x1p100;

    private final PivotSet pivots;
    private final boolean roots;
    private final double[] lower;
    private final double[] upper;
    private final double inverseUnit;
    private final double shrink;
    private final double grow;
    private final double entryError;

    /** @param roots whether to bound √qo from the roots of all distances: |√d − √D| ≤ ε·√D + √α */
    Inequalities(QueryPivots query, PivotTable table, boolean roots) {
        this.pivots = table.pivots();
        this.roots = roots;
        this.lower = new double[pivots.size()];
        this.upper = new double[pivots.size()];
        for (int p = 0; p < lower.length; p++) {
            lower[p] = scaled(query.lower(p));
            upper[p] = scaled(query.upper(p));
        }
        this.inverseUnit = 1 / scaled(table.unit());
        this.shrink = 1 - 2 * table.rounding().relative() - FLOAT_ERROR;
        this.grow = 1 + 2 * table.rounding().relative() + FLOAT_ERROR;
        this.entryError = scaled(table.rounding().absolute()) * inverseUnit * grow;
    }

    private double scaled(double distance) {
        return roots ? Math.sqrt(distance) : distance;
    }

    /** qo ≥ op − ⌈qp⌉, and qo ≥ ⌊qp⌋ − op. */
    void addTriangle(LinearBounds tests, int p) {
        add(tests, 1, p, 0, p, upper[p] * inverseUnit * grow);
        add(tests, 0, p, 1, p, -lower[p] * inverseUnit * shrink);
    }

    /** qo ≥ (⌊qs⌋·op − ⌈qp⌉·os)/⌈ps⌉, which is strongest with p near q and s near o. */
    void addPtolemy(LinearBounds tests, int p, int s) {
        double inversePairDistance = scaled(pivots.inversePairDistance(p, s));
        add(tests, lower[s] * inversePairDistance, p, upper[p] * inversePairDistance, s, 0);
    }

    private void add(LinearBounds tests, double a, int plusPivot, double b, int minusPivot, double c) {
        // The last term exceeds all that underflow can add.
        double constant = c + (a + b) * entryError + Float.MIN_NORMAL;
        if (a + b + Math.abs(constant) < LARGEST_TERM) {
            tests.add((float) (a * shrink), plusPivot, (float) (b * grow), minusPivot, (float) constant);
        }
    }

    /** Positive where qo ≤ ⌈qp⌉ + op is within the radius. */
    void addTriangleWithin(LinearBounds tests, int p, double radius) {
        addWithin(tests, 1, p, 0, p, radius * shrink - upper[p] * grow);
    }

    /** Positive where qo ≤ (⌈qs⌉·op + ⌈qp⌉·os)/⌊ps⌋ is within the radius. */
    void addPtolemyWithin(LinearBounds tests, int p, int s, double radius) {
        double pairDistance = pivots.leastPairDistance(p, s);
        addWithin(tests, upper[s] / pairDistance, p, upper[p] / pairDistance, s, radius * shrink);
    }

    private void addWithin(LinearBounds tests, double a, int p, double b, int s, double room) {
        double constant = Math.min(room * inverseUnit, LARGEST_TERM) - (a + b) * entryError - Float.MIN_NORMAL;
        if (a + b < LARGEST_TERM && constant > 0) {
            tests.add((float) (-a * grow), p, (float) (b * grow), s, (float) -constant);
        }
    }
}
