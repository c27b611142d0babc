package io.almagest.cli.search;

import io.almagest.cli.where.KnownFields;
import io.almagest.index.space.Datum;
import io.almagest.model.search.SearchSpec;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What the search command queries: a collection on a cluster, or a file in memory. Safe for any thread. */
interface SearchBackend {
    /** One query of a batch is invalid. */
    final class InvalidQueryException extends RuntimeException {
        final int position;

        InvalidQueryException(int position, String message) {
            super(message);
            this.position = position;
        }
    }

    /** The kinds of value that a query may be. */
    Set<Datum.Kind> kinds();

    int dimension();

    KnownFields fields();

    /** The value of a stored object. */
    Optional<Value> valueOf(String id);

    /** Answers every query; or none, if there are several and their answers are too large together. */
    List<KnnResponse> nearest(List<Value> queries, SearchSpec spec);

    /** Runs a range query, and returns all its hits in one message, in any order. */
    RangeResponse within(Value query, SearchSpec spec);

    /** Runs range queries. Returns the answers to the first ones only, or to none, if their hits overfill a {@link RangeBuffer}. */
    List<RangeResponse> withinEach(List<Value> queries, SearchSpec spec);
}
