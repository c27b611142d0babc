package io.almagest.formats;

import io.almagest.formats.input.BitStrings;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.RawRow;
import io.almagest.index.space.Datum;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Values;
import io.almagest.v1.Value;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pass over a file. Narrows numbers to float32, and rejects those that overflow it. Not thread-safe. */
public final class RowReader implements AutoCloseable {
    /** A float32 holds every integer up to this one exactly. */
    private static final double MAX_EXACT_INTEGER = 1 << 24;

    /** How many skipped rows get a warning of their own. */
    private static final int MAX_ROW_WARNINGS = 10;

    private final FileSource source;
    private final Format format;
    private final boolean asBits;
    private final boolean skipBadRows;
    private final FileSource.Opened opened;
    private Format.@Nullable Cursor cursor;
    private final List<String> warnings = new ArrayList<>();
    private boolean warnedOfIntegers;
    private long rows;
    private long skipped;
    private long dimensionMismatches;
    private int dimension;

    /** @param asBits whether vectors of 0 and 1 stand for bit strings */
    RowReader(FileSource source, Format format, boolean asBits, boolean skipBadRows) {
        this.skipBadRows = skipBadRows;
        this.asBits = asBits;
        this.source = source;
        this.format = format;
        try {
            this.opened = source.open();
        } catch (IOException e) {
            throw source.readError(e);
        }
    }

    /** Returns the next row, or null at the end. */
    public @Nullable Row next() {
        return next(row -> {});
    }

    /**
     * Returns the next row that passes a check, or null at the end. A skipped row still uses up its row number.
     *
     * @param check rejects a row by throwing {@link InvalidInputException}
     */
    public @Nullable Row next(Consumer<Row> check) {
        while (true) {
            long number = rows++;
            try {
                RawRow raw = nextRaw();
                if (raw == null && dimensionMismatches > number - skipped) {
                    throw source.error("most of its vectors are not of the length of the first, " + dimension
                            + "; correct that one, or give --dim");
                }
                return raw == null
                        ? null
                        : checked(new Row(number, raw.location(), raw.id(), valueOf(raw), raw.payload()), check);
            } catch (InputException error) {
                error.throwUnlessSkipped(skipBadRows);
                if (++skipped <= MAX_ROW_WARNINGS) {
                    warnings.add("skipped " + error.getMessage());
                }
            }
        }
    }

    private Row checked(Row row, Consumer<Row> check) {
        try {
            check.accept(row);
        } catch (InvalidInputException error) {
            throw source.badRow(row.location(), String.valueOf(error.getMessage()));
        }
        dimension = Math.max(dimension, row.value().getVector().getValuesCount());
        return row;
    }

    private Value valueOf(RawRow raw) {
        double[] numbers = raw.numbers();
        if (raw.value() != null) {
            return raw.value();
        }
        if (asBits && Arrays.stream(numbers).allMatch(number -> number == 0 || number == 1)) {
            return Values.toWire(BitStrings.of(numbers.length, i -> numbers[i] == 1));
        }
        return narrow(raw);
    }

    @Nullable
    RawRow nextRaw() {
        try {
            if (cursor == null) {
                cursor = format.read(opened.content());
            }
            return cursor.next();
        } catch (IOException e) {
            throw source.readError(e);
        }
    }

    private Value narrow(RawRow raw) {
        double[] numbers = raw.numbers();
        if (dimension != 0 && numbers.length != dimension) {
            dimensionMismatches++;
            throw source.badRow(
                    raw.location(), "the vector has " + numbers.length + " values, but the first has " + dimension);
        }
        float[] vector = new float[numbers.length];
        for (int i = 0; i < numbers.length; i++) {
            float narrowed = (float) numbers[i];
            if (!Float.isFinite(narrowed)) {
                throw source.badRow(
                        raw.location() + ", " + format.componentName(i),
                        numbers[i] + " is not finite as float32, whose range is ±3.4e38");
            }
            if (narrowed != numbers[i] && !warnedOfIntegers && isLargeInteger(numbers[i])) {
                warnedOfIntegers = true;
                warnings.add(String.format(
                        Locale.ROOT,
                        "%s, %s, %s: float32 turns %.0f into %.0f, and may change other large integers",
                        source.name(),
                        raw.location(),
                        format.componentName(i),
                        numbers[i],
                        narrowed));
            }
            vector[i] = narrowed;
        }
        return Values.toWire(new Datum.Dense(vector));
    }

    private static boolean isLargeInteger(double number) {
        return Math.abs(number) > MAX_EXACT_INTEGER && Math.abs(number) < Long.MAX_VALUE && number == Math.rint(number);
    }

    /** How much of the file on disk has been read. */
    public long bytesRead() {
        return format.rows() == 0
                ? opened.bytesRead().getAsLong()
                : (long) (source.size() * Math.min(1, (double) rows / format.rows()));
    }

    /** Warnings about the rows that have been read so far. */
    public List<String> warnings() {
        return Stream.concat(
                        warnings.stream(),
                        Stream.of("skipped " + (skipped - MAX_ROW_WARNINGS) + " more")
                                .filter(unused -> skipped > MAX_ROW_WARNINGS))
                .toList();
    }

    public long skipped() {
        return skipped;
    }

    @Override
    public void close() {
        try (InputStream content = opened.content()) {
            if (cursor != null) {
                cursor.close();
            }
        } catch (IOException e) {
            throw source.readError(e);
        }
    }
}
