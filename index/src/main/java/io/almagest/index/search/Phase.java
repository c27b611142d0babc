package io.almagest.index.search;

/** A part of a search that is done in short steps, between which the search can pause. */
interface Phase {
    /** Does about one block's work. Returns false once the phase is over. */
    boolean step();
}
