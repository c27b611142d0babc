package io.almagest.model.search;

import io.almagest.index.search.Neighbour;
import io.almagest.index.search.SearchCounts;
import io.almagest.v1.Hit;
import io.almagest.v1.SearchStats;

/** Converts what a search found, and what it cost, for the wire. */
public final class WireResults {
    private WireResults() {}

    public static Hit.Builder hit(Neighbour neighbour) {
        return Hit.newBuilder().setId(neighbour.id()).setDistance(neighbour.distance());
    }

    /** One node's statistics. With {@code explain} they include its funnel, from all objects to the distances computed. */
    public static SearchStats stats(SearchCounts cost, boolean explain, long nanoseconds) {
        SearchStats.Builder stats = SearchStats.newBuilder()
                .setObjects(cost.objects())
                .setDistanceComputations(cost.distanceComputations())
                .setPivotDistances(cost.pivotDistances());
        if (explain) {
            stats.addNodesBuilder()
                    .setObjects(cost.objects())
                    .setInPrunedBlocks(cost.objects() - cost.visitedObjects())
                    .putAllDropped(cost.dropped())
                    .setIncluded(cost.includedObjects())
                    .setDistanceComputations(cost.distanceComputations())
                    .setBlocks(cost.blocks())
                    .setPrunedBlocks(cost.blocks() - cost.visitedBlocks())
                    .setMicroseconds(nanoseconds / 1000);
        }
        return stats.build();
    }

    /** Adds a node's statistics to a total. */
    public static void add(SearchStats.Builder total, SearchStats part, String node) {
        total.setObjects(total.getObjects() + part.getObjects())
                .setDistanceComputations(total.getDistanceComputations() + part.getDistanceComputations())
                .setPivotDistances(total.getPivotDistances() + part.getPivotDistances());
        part.getNodesList().forEach(funnel -> total.addNodes(funnel.toBuilder().setNode(node)));
    }
}
