package io.almagest.formats.input;

import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/**
 * The user's options for reading a file. A null option is inferred.
 *
 * @param fileType the extension to assume for a file that lacks a known one
 * @param queries whether the file is read for queries, which changes the default HDF5 dataset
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
