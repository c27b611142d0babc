package io.almagest.index.ball;

import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.Optional;

/**
 * A gap in the distribution of distances, such as lies between the pairs within clusters and the pairs across them. Data
 * that varies continuously has none. It affects only speed.
 *
 * @param distance an index distance in the middle of the gap
 * @param clusterSize how many objects lie within that distance of an average one
 */
public record Separation(double distance, double clusterSize) {

    /** The balls of smaller clusters would cost more to test than their objects do. */
    static final int MIN_CLUSTER_SIZE = 24;

    /** Up to this many values, a block's box spans the whole space, and prunes as well as a ball. */
    private static final int MAX_BOXED_LENGTH = 16;

    /** Whether balls are of use among records of this mean length. */
    public static boolean isWorthSeeking(Space space, int recordLength) {
        return space.geometry().isMetric() && !space.prefersCandidateSource() && recordLength > MAX_BOXED_LENGTH;
    }

    /** Counts the distances from a few random objects, the probes, to a sample of the others. For one thread. */
    public static final class Histogram {

        /** A distance's bin is its exponent and the first 4 bits of its fraction, so doubling it adds 16. */
        private static final int BIN_SHIFT = 48;

        /** A gap spans at least this many bins, about a quarter of its distance, and holds at most this share of the pairs below it. */
        private static final int MIN_GAP_BINS = 5;

        private static final double MAX_SHARE_IN_GAP = 0.1;

        /** Fewer pairs could leave a gap by chance. */
        private static final int MIN_PAIRS = 24;

        private final int[] pairsByBin = new int[1 << (Long.SIZE - 1 - BIN_SHIFT)];
        private final double[] nearestByProbe;
        private int pairs;

        public Histogram(int probes) {
            this.nearestByProbe = new double[probes];
            Arrays.fill(nearestByProbe, Double.POSITIVE_INFINITY);
        }

        public void add(int probe, double distance) {
            pairsByBin[(int) (Double.doubleToRawLongBits(Math.abs(distance)) >>> BIN_SHIFT)]++;
            nearestByProbe[probe] = Math.min(nearestByProbe[probe], distance);
            pairs++;
        }

        /** The widest gap among this many objects that has most probes' clusters below it, and at least a third of the pairs above. */
        public Optional<Separation> widestGap(long objects) {
            double fewestBelow = Math.max(MIN_PAIRS, (double) MIN_CLUSTER_SIZE * pairs / objects);
            Separation widest = null;
            int widestBins = MIN_GAP_BINS - 1;
            for (int bin = 0, below = 0; below < pairs * 2 / 3; bin++) {
                below += pairsByBin[bin];
                if (pairsByBin[bin] > 0 && below >= fewestBelow && below < pairs * 2 / 3) {
                    int end = endOfGap(bin + 1, below);
                    double middle = Double.longBitsToDouble((long) (bin + 1 + end) << (BIN_SHIFT - 1));
                    if (end - bin - 1 > widestBins && isCommon(middle, below)) {
                        widestBins = end - bin - 1;
                        widest = new Separation(middle, (double) below / pairs * objects);
                    }
                }
            }
            return Optional.ofNullable(widest);
        }

        /** The first bin by which more pairs have passed than a gap may hold. */
        private int endOfGap(int start, int below) {
            int end = start;
            for (int inGap = pairsByBin[end]; inGap <= MAX_SHARE_IN_GAP * below; inGap += pairsByBin[end]) {
                end++;
            }
            return end;
        }

        /** Whether the near pairs are spread over the probes, and not those of one group of duplicates. */
        private boolean isCommon(double distance, int nearPairs) {
            long probesWithNeighbours = Arrays.stream(nearestByProbe)
                    .filter(nearest -> nearest <= distance)
                    .count();
            return 2 * probesWithNeighbours >= Math.min(nearPairs, nearestByProbe.length);
        }
    }
}
