package io.almagest.index.space;

/**
 * Generates one query's candidates in one segment by a method specific to a space, such as an inverted index or a
 * popcount scan. A source only proposes slots; the search applies deletes and filters, computes the reference distances
 * and breaks ties. For one thread.
 */
public interface CandidateSource {
    /**
     * Receives the candidates; the search implements it. Slots come in blocks of 64, as bit i for slot 64·block + i.
     */
    interface Sink {
        /** The current search radius as a reference distance, inclusive. It may shrink with each offer. */
        double radius();

        /** The slots of a block that are neither deleted nor excluded by a pre-filter. */
        long candidatesIn(int block);

        /** Computes the distances to those of {@code slots} that are candidates. */
        void offer(int block, long slots);
    }

    /** The name under which {@code --explain} counts the objects that were never offered. */
    String label();

    /**
     * Offers some more slots, and returns false once it has offered every slot that may be within the sink's radius, none
     * of them twice. The likeliest hits should come first, so that the radius shrinks early. A search can pause only between
     * calls, so each should take microseconds.
     */
    boolean offerMore(Sink sink);
}
