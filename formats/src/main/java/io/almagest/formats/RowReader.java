package io.almagest.formats;

import io.almagest.formats.input.BitStrings;
import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.formats.input.InputException;
import io.almagest.formats.input.RawRow;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Values;
import io.almagest.v1.Value;
import io.almagest.v1.Vector;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pass over a file. It narrows numbers to float32, and refuses those that do not fit. For one thread. */
public final class RowReader implements AutoCloseable {
    /** Up to here a float holds every integer. */
    private static final double EXACT_INTEGERS = 1 << 24;

    /** The bad rows that get a warning each. */
    private static final int MOST_NAMED = 10;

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
    private long ofOtherLengths;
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
            throw source.explain(e);
        }
    }

    /** Null at the end. */
    public @Nullable Row next() {
        return next(row -> {});
    }

    /** The next row that passes a check, which refuses one with {@link InvalidInputException}. A skipped row keeps its number. */
    public @Nullable Row next(Consumer<Row> check) {
        while (true) {
            long number = rows++;
            try {
                RawRow raw = nextRaw();
                if (raw == null && ofOtherLengths > number - skipped) {
                    throw source.fault("most of its vectors are not of the length of the first, " + dimension
                            + "; correct that one, or give --dim");
                }
                return raw == null
                        ? null
                        : checked(new Row(number, raw.place(), raw.id(), valueOf(raw), raw.payload()), check);
            } catch (InputException fault) {
                fault.throwUnlessSkipped(skipBadRows);
                if (++skipped <= MOST_NAMED) {
                    warnings.add("skipped " + fault.getMessage());
                }
            }
        }
    }

    private Row checked(Row row, Consumer<Row> check) {
        try {
            check.accept(row);
        } catch (InvalidInputException fault) {
            throw source.badRow(row.place(), String.valueOf(fault.getMessage()));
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
            throw source.explain(e);
        }
    }

    private Value narrow(RawRow raw) {
        double[] numbers = raw.numbers();
        if (dimension != 0 && numbers.length != dimension) {
            ofOtherLengths++;
            throw source.badRow(
                    raw.place(), "the vector has " + numbers.length + " values, but the first has " + dimension);
        }
        Vector.Builder vector = Vector.newBuilder();
        for (int i = 0; i < numbers.length; i++) {
            float narrowed = (float) numbers[i];
            if (!Float.isFinite(narrowed)) {
                throw source.badRow(
                        raw.place() + ", " + format.nameOf(i),
                        numbers[i] + " is not finite as float32, whose range is ±3.4e38");
            }
            if (narrowed != numbers[i] && !warnedOfIntegers && isLargeInteger(numbers[i])) {
                warnedOfIntegers = true;
                warnings.add(String.format(
                        Locale.ROOT,
                        "%s, %s, %s: float32 turns %.0f into %.0f, and may change other large integers",
                        source.name(),
                        raw.place(),
                        format.nameOf(i),
                        numbers[i],
                        narrowed));
            }
            vector.addValues(narrowed);
        }
        return Value.newBuilder().setVector(vector).build();
    }

    private static boolean isLargeInteger(double number) {
        return Math.abs(number) > EXACT_INTEGERS && Math.abs(number) < Long.MAX_VALUE && number == Math.rint(number);
    }

    /** How much of the file on disk has been read. */
    public long bytesRead() {
        return format.rows() == 0
                ? opened.bytesRead().getAsLong()
                : (long) (source.size() * Math.min(1, (double) rows / format.rows()));
    }

    /** What the user should know of the rows so far. */
    public List<String> warnings() {
        return Stream.concat(
                        warnings.stream(),
                        Stream.of("skipped " + (skipped - MOST_NAMED) + " more").filter(unused -> skipped > MOST_NAMED))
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
            throw source.explain(e);
        }
    }
}
