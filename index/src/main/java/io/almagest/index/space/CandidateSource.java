package io.almagest.index.space;

/**
 * Generates one query's candidates in one segment by a method specific to a space, such as an inverted index. A source only
 * proposes slots; the search applies deletes and filters, computes the reference distances and breaks ties. For one thread.
 */
public interface CandidateSource {
    /** Receives the candidates; the search implements it. */
    interface Sink {
        /** The current search radius as a reference distance, inclusive. It may shrink with each offer. */
        double radius();

        /** How many hits it takes before the radius shrinks, or 0 if it never does. */
        int k();

        /** Roughly what an offer costs if it must be measured, in nanoseconds. */
        double distanceCost();

        /** Whether a slot is live and passes the filter. Only a source that relies on its own k nearest need ask. */
        boolean accepts(int slot);

        /** Has a slot measured, if it is accepted and could be a hit at a reference distance of {@code leastDistance} or more. */
        void offer(int slot, double leastDistance);

        /** Counts objects whose values the source has compared with the query itself, and will not offer. */
        void countRejected(int objects);
    }

    /** Roughly what the search takes, in nanoseconds, if only this share of the objects passes its filter. */
    double cost(int k, double share);

    /** The name under which {@code --explain} counts the objects that it prunes. */
    String label();

    /**
     * Offers some more slots, and returns false once it has offered every slot that may be a hit, none of them twice. The
     * likeliest hits should come first, so that the radius shrinks early. A search can pause only between calls, so each
     * should offer at most about a block of 64, and just one if distances are expensive.
     */
    boolean offerMore(Sink sink);
}
