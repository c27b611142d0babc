package io.almagest.formats.input;

import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * What the user has said of a file. Null means "infer it".
 *
 * @param fileType the extension to assume of a file that lacks a known one
 * @param queries whether it is read for its queries
 */
public record ReadOptions(
        @Nullable String idColumn,
        @Nullable String columns,
        @Nullable Boolean header,
        @Nullable Charset encoding,
        @Nullable Character delimiter,
        @Nullable Character decimalMark,
        @Nullable String dataset,
        @Nullable String fileType,
        boolean skipBadRows,
        boolean queries) {
    public static final ReadOptions INFERRED =
            new ReadOptions(null, null, null, null, null, null, null, null, false, false);
}
