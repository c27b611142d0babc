package io.almagest.formats;

import io.almagest.model.Quoting;

/** One column of a table, and what all its cells look like. */
abstract class Column {
    final int position;

    /** Its heading, or empty. */
    final String heading;

    Column(int position, String heading) {
        this.position = position;
        this.heading = heading;
    }

    abstract boolean isEmpty();

    /** Mostly numbers. The other cells are then mistakes, and no reason to call it text. */
    abstract boolean isNumeric();

    /** The length of its first vector, if its cells are mostly vectors; otherwise 0. */
    abstract int vectorLength();

    /** Whether it is 0, 1, 2 and so on, as pandas' default index is. */
    abstract boolean isRowNumbers();

    boolean holdsListsOfWords() {
        return false;
    }

    /** Its name as a payload field. */
    final String field() {
        return heading.isEmpty() ? "column" + position : heading;
    }

    @Override
    public final String toString() {
        return heading.isEmpty() ? "" + position : Quoting.quote(heading);
    }
}
