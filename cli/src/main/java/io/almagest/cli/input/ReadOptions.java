package io.almagest.cli.input;

import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** What the user has said of a file's layout. Null means "infer it". */
public record ReadOptions(
        @Nullable String idColumn,
        @Nullable String columns,
        @Nullable Boolean header,
        @Nullable Charset encoding,
        @Nullable Character delimiter,
        @Nullable Character decimalMark) {
    public static final ReadOptions INFERRED = new ReadOptions(null, null, null, null, null, null);
}
