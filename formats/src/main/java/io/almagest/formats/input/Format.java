package io.almagest.formats.input;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How to read one file, worked out once. */
public interface Format {
    /** Rows in order. */
    interface Cursor extends Closeable {
        /** Null at the end. */
        @Nullable
        RawRow next() throws IOException;

        @Override
        default void close() throws IOException {}
    }

    /** Starts reading the file's content, which the caller closes. */
    Cursor read(InputStream content) throws IOException;

    /** What was inferred, for the user to check. */
    List<String> notes();

    /** Whether it has columns to choose from. */
    default boolean isTable() {
        return false;
    }

    /** How many rows there are, if progress is to be told by those and not by the content that has been read; otherwise 0. */
    default long rows() {
        return 0;
    }

    /** What a message calls one component of a vector. */
    default String nameOf(int component) {
        return "position " + component;
    }
}
