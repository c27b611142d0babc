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

/** Something that answers queries: a collection, or a file in memory. */
interface SearchBackend {
    /** A fault in one query of several. */
    final class BadQuery extends RuntimeException {
        final int position;

        BadQuery(int position, String fault) {
            super(fault);
            this.position = position;
        }
    }

    /** The kinds of value that a query may be. */
    Set<Datum.Kind> kinds();

    int dimension();

    KnownFields fields();

    /** The value of a stored object. */
    Optional<Value> valueOf(String id);

    List<KnnResponse> nearest(List<Value> queries, SearchSpec spec);

    /** The whole answer as one message, in any order. */
    RangeResponse within(Value query, SearchSpec spec);
}
