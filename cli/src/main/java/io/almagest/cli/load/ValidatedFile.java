package io.almagest.cli.load;

import static java.util.Objects.requireNonNull;

import io.almagest.cli.options.FileOptions;
import io.almagest.cli.options.SpaceOptions;
import io.almagest.cli.output.Phrases;
import io.almagest.cli.output.ProgressReporter;
import io.almagest.cli.output.Terminal;
import io.almagest.formats.DataFile;
import io.almagest.formats.Row;
import io.almagest.formats.RowReader;
import io.almagest.index.Spaces;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.ValueSchema;
import io.almagest.index.space.vector.CovarianceEstimate;
import io.almagest.model.ObjectValidator;
import io.almagest.model.SpaceDefinitions;
import io.almagest.model.Values;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.DataObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A file whose rows have all been validated against a collection's settings. */
public final class ValidatedFile {

    private final DataFile file;
    private final String idPrefix;
    private final Terminal terminal;

    private CreateRequest settings;
    private @Nullable Space space;
    private ValueSchema schema;
    private @Nullable CovarianceEstimate covariance;
    private long rows;
    private long skipped;
    private boolean usesRowNumbers;

    /**
     * The collection that a file's objects are meant for.
     *
     * @param kinds the kinds of value that the collection takes; empty if it does not exist yet
     */
    record Target(CreateRequest settings, Spaces spaces, Set<Datum.Kind> kinds, String idPrefix) {}

    /** Validates a file that is searched or analyzed in this process, with no server. */
    public static ValidatedFile local(Path path, FileOptions fileOptions, SpaceOptions options, Terminal terminal) {
        CreateRequest settings = options.given().build();
        SpaceOptions.requireDistance(settings, "--data needs");
        if (!options.spaces().names().contains(settings.getDistance())) {
            SpaceDefinitions.toSpace(settings, options.spaces());
        }
        ValidatedFile file =
                new ValidatedFile(path, fileOptions, new Target(settings, options.spaces(), Set.of(), ""), terminal);
        file.space().notices().forEach(terminal::note);
        return file;
    }

    /**
     * Reads the whole file, and throws at its first error. A Mahalanobis distance that lacks its covariance gets an
     * estimate from the data. Values for a plug-in that is not loaded here are left for the server to validate.
     */
    public ValidatedFile(Path path, FileOptions fileOptions, Target target, Terminal terminal) {

        this.idPrefix = target.idPrefix();
        this.terminal = terminal;
        this.settings = target.settings();
        boolean estimateCovariance = settings.getDistance().equals("mahalanobis") && !settings.hasMatrix();
        if (target.spaces().names().contains(settings.getDistance())) {
            this.space = SpaceDefinitions.toSpace(
                    estimateCovariance
                            ? settings.toBuilder().setDistance("euclidean").build()
                            : settings,
                    target.spaces());
        }
        this.schema = new ValueSchema(
                target.kinds().size() == 1 && settings.getDimension() > 0
                        ? target.kinds().iterator().next()
                        : null,
                settings.getDimension());
        this.file = fileOptions.open(
                path,
                !target.kinds().isEmpty() ? target.kinds() : space != null ? space.kinds() : Set.of(Datum.Kind.VECTOR));
        file.notes().forEach(terminal::note);
        RowReader pass = read("checking", this::check, row -> count(row, estimateCovariance));
        pass.warnings().forEach(terminal::warn);
        skipped = pass.skipped();
        if (skipped > 0) {
            terminal.warn("skipped " + Phrases.count(skipped, "bad row") + " of " + (rows + skipped));
        }
        if (rows == 0) {
            throw new InvalidInputException(file.name() + " holds no objects");
        }
        settings = settings.toBuilder().setDimension(schema.dimension()).build();
        if (covariance != null) {
            settings = settings.toBuilder()
                    .setMatrix(SpaceDefinitions.toWire(covariance.covariance()))
                    .build();
            space = SpaceDefinitions.toSpace(settings, target.spaces());
            terminal.note("estimated the covariance from " + Phrases.count(rows, "row"));
        }
    }

    private void check(Row row) {
        schema = ObjectValidator.check(objectOf(row), space, schema);
    }

    private void count(Row row, boolean estimateCovariance) {
        if (rows++ == 0 && estimateCovariance) {
            covariance = new CovarianceEstimate(schema.dimension());
        }

        usesRowNumbers |= row.id() == null;
        if (covariance != null) {
            covariance.add(Values.floats(row.value().getVector()));
        }
    }

    /** The settings that were given, completed from the data. */
    public CreateRequest settings() {
        return settings;
    }

    /** The distance's space. Available only for a file that was opened with {@link #local}. */
    public Space space() {
        return requireNonNull(space);
    }

    public ValueSchema schema() {
        return schema;
    }

    public long rows() {
        return rows;
    }

    /** How many bad rows were skipped; {@link #rows} leaves them out. */
    long skipped() {
        return skipped;
    }

    /** Whether any row lacks an id, and so gets its row number as one. */
    boolean usesRowNumbers() {
        return usesRowNumbers;
    }

    /** Reads the file again, showing progress under this label, and returns a uniform sample of its objects. */
    public List<DataObject> forEachObject(String label, int sampleSize, Consumer<DataObject> receiver) {
        List<DataObject> sample = new ArrayList<>();
        SplittableRandom random = new SplittableRandom(0);
        AtomicLong remaining = new AtomicLong(rows);
        read(label, skipped > 0 ? this::check : row -> {}, row -> {
            DataObject object = objectOf(row);
            if (random.nextLong(Math.max(1, remaining.getAndDecrement())) < sampleSize - sample.size()) {
                sample.add(object);
            }
            receiver.accept(object);
        });
        Collections.shuffle(sample, new Random(0));
        return sample;
    }

    private DataObject objectOf(Row row) {
        return DataObject.newBuilder()
                .setId(idPrefix + Objects.requireNonNullElse(row.id(), Long.toString(row.number())))
                .setValue(row.value())
                .putAllPayload(row.payload())
                .build();
    }

    /** Makes one pass over the file, and returns the closed reader for its warnings and counts. */
    private RowReader read(String label, Consumer<Row> check, Consumer<Row> receiver) {
        try (RowReader reader = file.read();
                ProgressReporter progress = new ProgressReporter(label, file.size(), terminal)) {
            for (Row row = reader.next(check); row != null; row = reader.next(check)) {
                receiver.accept(row);
                progress.advanceTo(reader.bytesRead());
            }
            return reader;
        }
    }
}
