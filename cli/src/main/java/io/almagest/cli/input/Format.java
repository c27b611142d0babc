package io.almagest.cli.input;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How to read one file, worked out once. */
interface Format {
    /** Rows in order. */
    interface Cursor {
        /** Null at the end. */
        @Nullable
        RawRow next() throws IOException;
    }

    /** Starts reading the file's content, which the caller closes. */
    Cursor read(InputStream content) throws IOException;

    /** What was inferred, for the user to check. */
    List<String> notes();

    /** What a message calls one component of a vector. */
    default String nameOf(int component) {
        return "position " + component;
    }
}
