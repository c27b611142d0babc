package io.almagest.index.space;

/**
 * A space's own way of searching one segment for one query, such as an inverted index or a popcount scan. It only
 * proposes slots; the search applies deletes and filters, computes the reference distances and breaks ties. For one thread.
 */
public interface CandidateSource {
    /** The search's side. Slots come in blocks of 64, as bit i for slot 64·block + i. */
    interface Sink {
        /** The greatest reference distance that still matters, inclusive. It may shrink with each offer. */
        double radius();

        /** The slots of a block that are worth a look: those not deleted, and not excluded by a pre-filter. */
        long candidatesIn(int block);

        /** Measures those of these slots that are candidates. It may throw to cancel the search. */
        void offer(int block, long slots);
    }

    /** The name under which {@code --explain} counts the objects that were never offered. */
    String label();

    /** Offers every slot that may be within the sink's radius, and none twice. The likeliest should come first. */
    void offerTo(Sink sink);
}
