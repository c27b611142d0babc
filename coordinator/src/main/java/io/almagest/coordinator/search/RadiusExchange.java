package io.almagest.coordinator.search;

import com.google.common.math.IntMath;
import io.almagest.node.v1.QueryReport;
import io.almagest.node.v1.SearchStep;
import io.almagest.node.v1.SharedRadii;
import io.almagest.node.v1.SharedRadius;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;

/**
 * Tells the nodes of a kNN search the k-th best distance that they have found together, so that each prunes with it.
 *
 * <p>Where distances are expensive, a query begins in <em>rounds</em>: each node computes a limited number, and waits until
 * all have reported. Without rounds, each would compute a whole search's distances before the shared radius arrived.
 */
final class RadiusExchange {
    /** Each round costs a round trip, and the radius changes little after these. */
    private static final int ROUNDS = 3;

    /** One query on one node. */
    private static final class Progress {
        double sentRadius = Double.POSITIVE_INFINITY;
        boolean waiting;
        boolean ended;
    }

    private final List<NodeCall> nodes;
    private final IntToDoubleFunction radiusOf;
    private final long firstDistanceLimit;
    private final int[] roundsEnded;

    /** By query, and then by node. */
    private final Progress[][] progress;

    RadiusExchange(SubBatch subBatch, List<NodeCall> nodes, IntToDoubleFunction radiusOf) {
        this.nodes = nodes;
        this.radiusOf = radiusOf;
        // The first round measures just enough objects to give a radius, and each later one doubles the total.
        this.firstDistanceLimit = nodes.size() > 1 && subBatch.gainsByRounds()
                ? IntMath.divide(subBatch.start().getK(), nodes.size(), RoundingMode.UP)
                : 0;
        this.roundsEnded = new int[subBatch.size()];
        this.progress = new Progress[subBatch.size()][nodes.size()];
        for (Progress[] query : progress) {
            Arrays.setAll(query, node -> new Progress());
        }
    }

    /** Where each node ends its first round, or 0 if there are no rounds. */
    long firstDistanceLimit() {
        return firstDistanceLimit;
    }

    /** Passes on what follows from a node's reports, which have been merged. */
    void exchange(NodeCall from, List<QueryReport> reports) {
        if (nodes.size() == 1) {
            return;
        }
        Map<NodeCall, SharedRadii.Builder> updates = new HashMap<>();
        for (QueryReport report : reports) {
            Progress reporter = progress[report.getQuery()][from.number];
            reporter.waiting |= report.getEndsRound();
            reporter.ended |= report.hasStats();
            addUpdates(report.getQuery(), updates);
        }
        updates.forEach((node, radii) -> node.send(SearchStep.newBuilder().setRadii(radii)));
    }

    private void addUpdates(int query, Map<NodeCall, SharedRadii.Builder> updates) {
        double radius = radiusOf.applyAsDouble(query);
        long nextLimit = isRoundOver(query) ? limitAfter(++roundsEnded[query]) : 0;
        for (NodeCall node : nodes) {
            Progress state = progress[query][node.number];
            if (!state.ended
                    && (nextLimit != 0 || (!state.waiting && radius < state.sentRadius && shouldSendRadius(node)))) {
                state.sentRadius = radius;
                state.waiting = false;
                updates.computeIfAbsent(node, unused -> SharedRadii.newBuilder())
                        .addRadii(SharedRadius.newBuilder()
                                .setQuery(query)
                                .setRadius(radius)
                                .setDistanceLimit(nextLimit));
            }
        }
    }

    private boolean isRoundOver(int query) {
        for (Progress state : progress[query]) {
            if (!state.waiting && !state.ended) {
                return false;
            }
        }
        return true;
    }

    private long limitAfter(int rounds) {
        return rounds >= ROUNDS ? Long.MAX_VALUE : firstDistanceLimit << rounds;
    }

    /** A lone query is usually over before a message could arrive. A node shows that it is not by an early report. */
    private boolean shouldSendRadius(NodeCall node) {
        return progress.length > 1 || node.hasResponded();
    }
}
