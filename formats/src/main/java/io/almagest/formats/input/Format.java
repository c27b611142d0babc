package io.almagest.formats.input;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How to read one file. The layout is inferred once, and serves any number of passes. */
public interface Format {
    /** Iterates over the rows in file order. */
    interface Cursor extends Closeable {
        /** Returns the next row, or null at the end. */
        @Nullable
        RawRow next() throws IOException;

        @Override
        default void close() throws IOException {}
    }

    /** Starts reading the file's content, which the caller closes. */
    Cursor read(InputStream content) throws IOException;

    /** What was inferred, for the user to check. */
    List<String> notes();

    /** Whether the file has columns that options can select. */
    default boolean isTable() {
        return false;
    }

    /** The row count, for a format whose progress is measured in rows and not in bytes of the stream; otherwise 0. */
    default long rows() {
        return 0;
    }

    /** Names one component of a vector in a message. */
    default String componentName(int component) {
        return "position " + component;
    }
}
