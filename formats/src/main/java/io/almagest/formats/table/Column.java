package io.almagest.formats.table;

import io.almagest.index.space.DatumRules;
import io.almagest.model.Quoting;

/** One column of a table, with the type that is inferred from all its cells. */
public abstract class Column {
    /** The most columns that a table may have. */
    public static final int MAX_COLUMNS = 2 * DatumRules.MAX_DIMENSION;

    public final int position;

    /** The column's name in the header, or empty. */
    public final String heading;

    protected Column(int position, String heading) {
        this.position = position;
        this.heading = heading;
    }

    public abstract boolean isEmpty();

    /** Whether most cells are numbers. The others are then bad cells, and do not make the column text. */
    public abstract boolean isNumeric();

    /** The length of the column's first vector, if its cells are mostly vectors; otherwise 0. */
    public abstract int vectorLength();

    /** Whether the cells are 0, 1, 2 and so on, like pandas' default index. */
    public abstract boolean isRowNumbers();

    boolean holdsTextLists() {
        return false;
    }

    /** The column's name as a payload field. */
    public final String field() {
        return heading.isEmpty() ? "column" + position : heading;
    }

    @Override
    public final String toString() {
        return heading.isEmpty() ? "" + position : Quoting.quote(heading);
    }
}
