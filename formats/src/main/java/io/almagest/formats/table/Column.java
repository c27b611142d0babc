package io.almagest.formats.table;

import io.almagest.index.space.DatumRules;
import io.almagest.model.Quoting;

/** One column of a table, and what all its cells look like. */
public abstract class Column {
    /** The most columns that a table may have. */
    public static final int MAX_COLUMNS = 2 * DatumRules.MAX_DIMENSION;

    public final int position;

    /** Its heading, or empty. */
    public final String heading;

    protected Column(int position, String heading) {
        this.position = position;
        this.heading = heading;
    }

    public abstract boolean isEmpty();

    /** Mostly numbers. The other cells are then mistakes, and no reason to call it text. */
    public abstract boolean isNumeric();

    /** The length of its first vector, if its cells are mostly vectors; otherwise 0. */
    public abstract int vectorLength();

    /** Whether it is 0, 1, 2 and so on, as pandas' default index is. */
    public abstract boolean isRowNumbers();

    boolean holdsListsOfWords() {
        return false;
    }

    /** Its name as a payload field. */
    public final String field() {
        return heading.isEmpty() ? "column" + position : heading;
    }

    @Override
    public final String toString() {
        return heading.isEmpty() ? "" + position : Quoting.quote(heading);
    }
}
