package io.almagest.formats;

import io.almagest.formats.input.InputException;
import io.almagest.formats.input.RawRow;
import io.almagest.formats.input.ReadOptions;
import io.almagest.index.space.vector.MatrixSpaces;
import io.almagest.model.SpaceDefinitions;
import io.almagest.v1.Matrix;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Reads a matrix in double precision, from any format that holds vectors. Labels are ignored. */
public final class MatrixFile {
    private static final int MAX_ENTRIES = MatrixSpaces.MAX_FULL_DIMENSION * MatrixSpaces.MAX_FULL_DIMENSION;

    private MatrixFile() {}

    /** A single column, as NumPy saves a list of weights, is returned as a single row. */
    public static Matrix read(Path file) {
        List<double[]> rows = new ArrayList<>();
        long entries = 0;
        try (RowReader reader = DataFile.open(file, ReadOptions.INFERRED).read()) {
            for (RawRow row = reader.nextRaw(); row != null; row = reader.nextRaw()) {
                entries += Math.max(1, row.numbers().length);
                if (entries > MAX_ENTRIES) {
                    throw new InputException(file + ": the matrix is over the limit of "
                            + MatrixSpaces.MAX_FULL_DIMENSION + " rows and columns");
                }
                rows.add(row.numbers());
            }
        } catch (InputException error) {
            // No row of a matrix can be skipped.
            throw new InputException(String.valueOf(error.getMessage()));
        }
        if (rows.isEmpty()) {
            throw new InputException(file + ": it holds no matrix");
        }
        return SpaceDefinitions.toWire(
                rows.stream().allMatch(row -> row.length == 1)
                        ? new double[][] {
                            rows.stream().mapToDouble(row -> row[0]).toArray()
                        }
                        : rows.toArray(double[][]::new));
    }
}
