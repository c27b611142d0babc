package io.almagest.index.ball;

import static io.almagest.index.kernel.BlockKernels.BLOCK;

import io.almagest.index.memory.Int32Slice;
import io.almagest.index.memory.Workspace;
import io.almagest.index.space.Point;
import io.almagest.index.space.PointSequence;
import io.almagest.index.space.Rounding;
import io.almagest.index.space.Space;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Hartigan's leader algorithm: an object joins the first leader within the {@link Separation} distance, and a sampled object
 * that finds none becomes a leader. Leaders are tried most recently used first, so if near objects come together, each
 * needs only a few distances however many clusters there are. For one thread.
 */
public final class LeaderClustering {
    private static final int PROBES = 32;

    /** The probes are measured against one object in this many, and at most {@link #MAX_PROBED}. */
    private static final int PROBED_SHARE = 16;

    private static final int MAX_PROBED = 1 << 15;

    /** Fewer objects make one group of blocks. */
    private static final int MIN_OBJECTS = BLOCK * BLOCK;

    /** Leaders come from a sample that has about this many objects of each cluster, and at least one in {@link #MAX_STRIDE}. */
    private static final int SAMPLED_PER_CLUSTER = 8;

    private static final int MAX_STRIDE = 32;

    /** The distances that each object adds to the budget. Once that is spent, only the most recent leaders are tried. */
    private static final int DISTANCES_PER_OBJECT = 64;

    /** Decoded leaders take about three times their records, and at most this much of the heap. */
    private static final long LEADER_BYTES = Runtime.getRuntime().maxMemory() / 32;

    private static final class Leader {
        final int position;
        final Point point;
        int number;
        int members;
        double radius;

        Leader(int position, Point point) {
            this.position = position;
            this.point = point;
        }
    }

    private final Space space;
    private final PointSequence points;
    private final Separation separation;
    private final Workspace workspace;

    /** Most recently used first. */
    private final List<Leader> leaders = new ArrayList<>();

    private long budget;

    private LeaderClustering(Space space, PointSequence points, Separation separation, Workspace workspace) {
        this.space = space;
        this.points = points;
        this.separation = separation;
        this.workspace = workspace;
    }

    /** Prepares to cluster the points. Empty unless a sample shows that they lie in well-separated clusters. */
    public static Optional<LeaderClustering> of(Space space, PointSequence points, Workspace workspace) {
        if (points.size() < MIN_OBJECTS
                || !Separation.isWorthSeeking(space, points.store(0).meanLength())) {
            return Optional.empty();
        }
        SplittableRandom random = new SplittableRandom(0);
        List<Point> probes = random.ints(PROBES, 0, points.size())
                .mapToObj(position -> points.decode(space, position))
                .toList();
        Separation.Histogram distances = new Separation.Histogram(PROBES);
        for (int i = 0; i < Math.min(MAX_PROBED, points.size() / PROBED_SHARE); i++) {
            workspace.checkpoint();
            Point object = points.decode(space, random.nextInt(points.size()));
            for (int probe = 0; probe < PROBES; probe++) {
                distances.add(probe, space.indexDistance(object, probes.get(probe)));
            }
        }
        return distances
                .widestGap(points.size())
                .map(separation -> new LeaderClustering(space, points, separation, workspace));
    }

    /** Reorders the first {@code count} positions in {@code order} so that each cluster's are together, and those of none are last. */
    public List<Cluster> group(Int32Slice order, int count) {
        chooseLeaders(order, count);
        List<Leader> numbered = List.copyOf(leaders);
        for (int number = 0; number < numbered.size(); number++) {
            numbered.get(number).number = number;
            numbered.get(number).members = 0;
        }
        // For each point in turn: its position, and its leader's number or one more than the last.
        Int32Slice assignments = workspace.allocate(2L * count);
        PointSequence ordered = points.select(count, order::getInt);
        for (int i = 0; i < count; i++) {
            workspace.checkpoint(i);
            ordered.prefetchAhead(i, workspace);
            budget += DISTANCES_PER_OBJECT;
            Leader leader = join(ordered.decode(space, i));
            assignments.putInt(2 * i, order.getInt(i));
            assignments.putInt(2 * i + 1, leader == null ? numbered.size() : leader.number);
        }
        return sortByLeader(numbered, assignments, order);
    }

    private void chooseLeaders(Int32Slice order, int count) {
        int stride = (int) Math.max(1, Math.min(MAX_STRIDE, separation.clusterSize() / SAMPLED_PER_CLUSTER));
        long maxLeaders = LEADER_BYTES / (3L * Integer.BYTES * points.store(0).meanLength());
        for (int i = 0; i < count; i += stride) {
            workspace.checkpoint();
            budget += (long) stride * DISTANCES_PER_OBJECT;
            Point object = points.decode(space, order.getInt(i));
            if (join(object) == null) {
                leaders.add(0, new Leader(order.getInt(i), object));
            }
            if (leaders.size() > maxLeaders) {
                dropLoneLeaders();
                leaders.subList((int) Math.min(leaders.size(), maxLeaders), leaders.size())
                        .clear();
            }
        }
        dropLoneLeaders();
    }

    /** A leader that no sampled object has joined is most likely noise between the clusters. */
    private void dropLoneLeaders() {
        leaders.removeIf(leader -> leader.members == 0);
    }

    /** Adds an object to the first leader that is near enough, and returns that. */
    private @Nullable Leader join(Point object) {
        for (int rank = 0; rank < leaders.size() && budget > 0; rank++) {
            budget--;
            Leader leader = leaders.get(rank);
            double distance = space.indexDistance(object, leader.point);
            if (distance <= separation.distance()) {
                Rounding rounding =
                        new Rounding(space.relativeError(object), object.indexError() + leader.point.indexError());
                leader.radius = Math.max(leader.radius, rounding.upper(distance));
                leader.members++;
                for (int later = rank; later > 0; later--) {
                    leaders.set(later, leaders.get(later - 1));
                }
                leaders.set(0, leader);
                return leader;
            }
        }
        return null;
    }

    /** A counting sort. A leader with few members is dissolved. */
    private static List<Cluster> sortByLeader(List<Leader> numbered, Int32Slice assignments, Int32Slice order) {
        List<Cluster> clusters = new ArrayList<>();
        int[] next = new int[numbered.size() + 1];
        Arrays.fill(next, -1);
        int end = 0;
        for (Leader leader : numbered) {
            if (leader.members >= Separation.MIN_CLUSTER_SIZE / 2) {
                next[leader.number] = end;
                clusters.add(new Cluster(end, end + leader.members, leader.position, leader.radius));
                end += leader.members;
            }
        }
        for (int i = 0; 2 * i < assignments.count(); i++) {
            int number = assignments.getInt(2 * i + 1);
            order.putInt(next[number] < 0 ? end++ : next[number]++, assignments.getInt(2 * i));
        }
        return clusters;
    }
}
