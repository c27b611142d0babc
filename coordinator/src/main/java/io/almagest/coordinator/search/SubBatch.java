package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ReadContext;
import io.almagest.node.v1.SearchStart;
import io.almagest.v1.SearchStats;
import java.util.List;

/**
 * Consecutive queries of a request that go to the nodes together, and the replicas that are to answer them.
 *
 * @param firstQuery the position in the request of the start's first query
 * @param start what every node is sent, besides its shards
 * @param approximate whether pruning may drop hits, since the request asks for a recall below 1
 */
record SubBatch(
        int firstQuery,
        SearchStart start,
        ReadContext read,
        List<ReadContext.NodeAssignment> assignments,
        boolean approximate,
        boolean gainsByRounds) {
    int size() {
        return start.getQueriesCount();
    }

    /** Whether the results equal a full scan's: no shard was skipped, the read is not stale and pruning is exact. */
    boolean isExact() {
        return read.missingShards().isEmpty() && !read.isStale() && !approximate;
    }

    /** A query's statistics before any node has searched. */
    SearchStats.Builder initialStats(int query) {
        return SearchStats.newBuilder()
                .setPivotDistances(start.getQueries(query).getPivotDistancesCount());
    }
}
