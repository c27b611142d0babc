package io.almagest.index.pivot;

import io.almagest.index.space.Point;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/**
 * Greedy pivot selection after Bustos, Navarro and Chávez, for the bound that the space will be searched with. Each
 * sampled object q is paired with a nearby o, since near pairs are the ones that a bound struggles to separate.
 */
final class IncrementalSelection {
    /** The partner of q is the nearest of this many random objects. */
    private static final int PARTNER_DRAWS = 8;

    private final boolean ptolemaic;
    private final List<Integer> candidates;
    private final int[] partners;

    /** By candidate, then by object. */
    private final double[][] distances;

    /** By candidate, then by q: the bound on qo if that candidate joined those chosen so far. */
    private final double[][] boundsWith;

    IncrementalSelection(Space space, List<Point> sample, List<Integer> candidates, Random random) {
        this.ptolemaic = space.geometry().isPtolemaic();
        this.candidates = candidates;
        this.partners = new int[sample.size()];
        Arrays.setAll(partners, q -> partnerOf(q, space, sample, random));
        this.distances = new double[candidates.size()][sample.size()];
        for (int c = 0; c < distances.length; c++) {
            Point candidate = sample.get(candidates.get(c));
            Arrays.setAll(distances[c], object -> space.indexDistance(candidate, sample.get(object)));
        }
        this.boundsWith = new double[candidates.size()][sample.size()];
    }

    private static int partnerOf(int q, Space space, List<Point> sample, Random random) {
        int partner = q;
        double nearest = Double.POSITIVE_INFINITY;
        for (int draw = 0; draw < PARTNER_DRAWS; draw++) {
            int o = random.nextInt(sample.size());
            double qo = space.indexDistance(sample.get(q), sample.get(o));
            if (qo > 0 && qo < nearest) {
                nearest = qo;
                partner = o;
            }
        }
        return partner;
    }

    /** Returns positions in the sample. */
    List<Integer> choose(int count) {
        Set<Integer> chosen = new LinkedHashSet<>(List.of(0));
        for (int latest = 0; chosen.size() < Math.min(count, candidates.size()); chosen.add(latest)) {
            int best = -1;
            double bestTotal = -1;
            for (int c = 0; c < candidates.size(); c++) {
                double total = chosen.contains(c) ? -1 : raiseBounds(c, latest);
                if (total > bestTotal) {
                    bestTotal = total;
                    best = c;
                }
            }
            latest = best;
        }
        return chosen.stream().map(candidates::get).toList();
    }

    /** Updates candidate p's bounds now that s has been chosen, and returns their sum. */
    private double raiseBounds(int p, int s) {
        double[] toP = distances[p];
        double[] toS = distances[s];
        double ps = toP[candidates.get(s)];
        double total = 0;
        for (int q = 0; q < partners.length; q++) {
            int o = partners[q];
            double bound = ptolemaic ? Math.abs(toS[q] * toP[o] - toP[q] * toS[o]) / ps : Math.abs(toP[q] - toP[o]);
            // A pivot bounds its own pairs perfectly, which says nothing about unseen queries.
            boolean ownPair = toP[q] == 0 || toP[o] == 0;
            double best = Math.max(boundsWith[p][q], boundsWith[s][q]);
            boundsWith[p][q] = bound > best && !ownPair ? bound : best;
            total += boundsWith[p][q];
        }
        return total;
    }
}
