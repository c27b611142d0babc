package io.almagest.cli.search;

import io.almagest.v1.KnnResponse;
import io.almagest.v1.Value;
import java.util.List;

/** Something that answers queries: a collection, or a file in memory. */
interface Searcher {
    /** A fault in one query of several. */
    final class BadQuery extends RuntimeException {
        final int position;

        BadQuery(int position, String fault) {
            super(fault);
            this.position = position;
        }
    }

    /** The k nearest to each query. */
    List<KnnResponse> nearest(List<Value> queries, int k);

    /** Everything within the radius, nearest first. It has the shape of a kNN answer. */
    KnnResponse within(Value query, double radius);
}
