package io.almagest.cli.search;

import io.almagest.cli.where.KnownFields;
import io.almagest.index.space.Datum;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.KnnResponse;
import io.almagest.v1.RangeRequest;
import io.almagest.v1.RangeResponse;
import io.almagest.v1.Value;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Something that answers queries: a collection, or a file in memory. It takes requests whose options are filled in. */
interface Searcher {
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

    List<KnnResponse> nearest(KnnBatchRequest request);

    /** The whole answer as one message, in any order. */
    RangeResponse within(RangeRequest request);
}
