package io.almagest.index.bound;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.ball.BallTable;
import io.almagest.index.space.DistanceComputer;
import io.almagest.index.space.DistanceEstimator;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointStore;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;

/**
 * The triangle inequality on a segment's covering balls: qo ≥ ⌊qc⌋ − R for each object o of the ball with centre c and
 * radius R. The constructor measures the query against every centre. For one thread.
 */
public final class BallBounds {
    private final BallTable balls;
    private final double[] byBall;
    private final double[] bounds = new double[BLOCK];

    public BallBounds(Space space, Point query, BallTable balls) {
        this.balls = balls;
        this.byBall = new double[balls.size()];
        PointStore centres = balls.centres();
        DistanceComputer computer = space.distanceComputer(query, centres);
        DistanceEstimator estimator = computer.estimator().orElse(null);
        for (int ball = 0; ball < byBall.length; ball++) {
            double distance = estimator != null && estimator.estimate(ball, Double.POSITIVE_INFINITY)
                    ? estimator.lower()
                    : computer.distance(ball, Double.POSITIVE_INFINITY);
            // The margin in lower() covers the rounding of this subtraction.
            double bound =
                    Rounding.between(space, query, centres.absoluteError(ball)).lower(space.toIdealScale(distance))
                            - balls.radius(ball);
            byBall[ball] = bound > 0 ? bound : 0;
        }
    }

    /** Bounds 64 consecutive nodes of the tree, each of this many slots, and returns those that may be within the radius. */
    public long boundNodes(int firstSlot, int length, double radius) {
        long within = 0;
        int ball = balls.ballOf(firstSlot);
        for (int node = 0; node < BLOCK; node++) {
            int end = firstSlot + (node + 1) * length;
            double least = Double.POSITIVE_INFINITY;
            for (; ball < byBall.length && balls.end(ball) < end; ball++) {
                least = byBall[ball] < least ? byBall[ball] : least;
            }
            // The node ends in this ball, or in slots that no ball covers.
            bounds[node] = ball < byBall.length ? Math.min(least, byBall[ball]) : 0;
            ball += ball < byBall.length && balls.end(ball) == end ? 1 : 0;
            within |= bounds[node] <= radius ? 1L << node : 0;
        }
        return within;
    }

    /** The lower bound on the i-th node of the last call. */
    public double bound(int i) {
        return bounds[i];
    }
}
