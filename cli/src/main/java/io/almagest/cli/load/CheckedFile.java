package io.almagest.cli.load;

import io.almagest.cli.input.DataFile;
import io.almagest.cli.input.Row;
import io.almagest.cli.input.RowReader;
import io.almagest.cli.output.Progress;
import io.almagest.cli.output.Summaries;
import io.almagest.cli.output.Terminal;
import io.almagest.cluster.wire.ObjectRules;
import io.almagest.cluster.wire.SpaceDefinitions;
import io.almagest.cluster.wire.Values;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.vector.CovarianceEstimate;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A file whose every row has been found fit for a space. */
public final class CheckedFile {
    private final Path path;
    private final DataFile file;
    private final String idPrefix;
    private final Terminal terminal;

    private CreateRequest settings;
    private Space space;
    private @Nullable CovarianceEstimate covariance;
    private long rows;
    private boolean numbersRows;

    /**
     * Reads the file through, and throws at its first fault. Settings that lack a dimension, or the covariance of a
     * Mahalanobis distance, get them from the data.
     */
    public CheckedFile(Path path, DataFile file, CreateRequest given, String idPrefix, Terminal terminal) {
        this.path = path;
        this.file = file;
        this.idPrefix = idPrefix;
        this.terminal = terminal;
        this.settings = given;
        boolean estimates = given.getDistance().equals("mahalanobis") && !given.hasMatrix();
        this.space = SpaceDefinitions.toSpace(
                estimates ? given.toBuilder().setDistance("euclidean").build() : given);
        file.notes().forEach(terminal::note);
        read("checking", row -> check(row, estimates)).forEach(terminal::warn);
        if (rows == 0) {
            throw new InvalidInputException(path + " holds no objects");
        }
        settings = given.toBuilder().setDimension(space.dimension()).build();
        if (covariance != null) {
            settings = settings.toBuilder()
                    .setMatrix(SpaceDefinitions.toWire(covariance.covariance()))
                    .build();
            space = SpaceDefinitions.toSpace(settings);
            terminal.note("estimated the covariance from " + Summaries.count(rows, "row"));
        }
    }

    private void check(Row row, boolean estimates) {
        try {
            if (rows++ == 0) {
                space = space.fixedTo(Values.dimensionOf(row.value()));
                covariance = estimates ? new CovarianceEstimate(space.dimension()) : null;
            }
            ObjectRules.check(objectOf(row), space);
        } catch (InvalidInputException fault) {
            throw fault.at(path + ", " + row.place());
        }
        numbersRows |= row.id() == null;
        if (covariance != null) {
            covariance.add(Values.floats(row.value().getVector()));
        }
    }

    /** The settings that were given, completed from the data. */
    public CreateRequest settings() {
        return settings;
    }

    public Space space() {
        return space;
    }

    public long rows() {
        return rows;
    }

    /** Whether any row lacks an id, and so gets its number. */
    public boolean numbersRows() {
        return numbersRows;
    }

    /** Reads the file again, showing progress under this label. */
    public void forEachObject(String label, Consumer<DataObject> receiver) {
        read(label, row -> receiver.accept(objectOf(row)));
    }

    private DataObject objectOf(Row row) {
        return DataObject.newBuilder()
                .setId(idPrefix + Objects.requireNonNullElse(row.id(), Long.toString(row.number())))
                .setValue(row.value())
                .putAllPayload(row.payload())
                .build();
    }

    /** Returns the reader's warnings. */
    private List<String> read(String label, Consumer<Row> receiver) {
        try (RowReader reader = file.read();
                Progress progress = new Progress(label, file.size(), terminal)) {
            for (Row row = reader.next(); row != null; row = reader.next()) {
                receiver.accept(row);
                progress.reach(reader.bytesRead());
            }
            return reader.warnings();
        }
    }
}
