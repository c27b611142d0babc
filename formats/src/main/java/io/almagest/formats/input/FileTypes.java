package io.almagest.formats.input;

import java.util.List;

/** The names of the formats that can be read. */
public final class FileTypes {
    /** Every readable format, as error messages list them. */
    public static final String READABLE =
            "CSV, TSV, JSON, Parquet, HDF5, NumPy .npy, .fvecs, .bvecs, IDX, plain text, FPS or NMSLIB signatures";

    /** The extensions that affect format detection. Other formats are recognized by their content. */
    public static final List<String> EXTENSIONS =
            List.of("csv", "tsv", "json", "jsonl", "txt", "fps", "fvecs", "bvecs", "ivecs");

    private FileTypes() {}
}
