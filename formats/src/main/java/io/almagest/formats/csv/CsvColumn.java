package io.almagest.formats.csv;

import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Longs;
import io.almagest.formats.input.NumberParser;
import io.almagest.formats.table.CellType;
import io.almagest.formats.table.Column;
import io.almagest.v1.PayloadValue;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;

/** A column of delimited text, whose type is inferred from statistics of its cells. */
final class CsvColumn extends Column {

    private static final Pattern LEADING_ZERO = Pattern.compile("[-+]?0\\d.*|\\+.*");
    private static final Pattern THOUSANDS = Pattern.compile("-?[1-9]\\d{0,2}[,.]\\d{3}");

    private final Map<CellType, Long> counts = new EnumMap<>(CellType.class);
    private long rows;
    private boolean rowNumbers = true;
    private boolean hasLossyNumbers;
    private boolean booleans = true;
    private boolean points;
    private boolean unambiguousPoints;
    private boolean unambiguousCommas;
    private int firstVectorLength;

    CsvColumn(int position, String heading) {
        super(position, heading);
    }

    void observe(String text) {
        CellType type = CellType.of(text);
        counts.merge(type, 1L, Long::sum);
        rowNumbers = rowNumbers && text.equals(Long.toString(rows));
        rows++;
        points |= type == CellType.NUMBER && text.indexOf('.') >= 0;
        unambiguousPoints = unambiguousPoints
                || (type == CellType.NUMBER && !THOUSANDS.matcher(text).matches());
        unambiguousCommas = unambiguousCommas
                || (type == CellType.COMMA_NUMBER && !THOUSANDS.matcher(text).matches());
        if (type == CellType.VECTOR && firstVectorLength == 0) {
            firstVectorLength = requireNonNull(NumberParser.parseList(text)).length;
        }
        hasLossyNumbers = hasLossyNumbers || (type.isNumber() && !isMissing(text) && isLossy(text, type));
        booleans = booleans && (text.isEmpty() || text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false"));
    }

    /**
     * Whether parsing loses information: the zeros of 007, the last digits of a long code, or an infinity, which no
     * payload can hold.
     */
    private static boolean isLossy(String text, CellType type) {
        char first = text.charAt(0);
        char last = text.charAt(text.length() - 1);
        return ((first == '0' || first == '+' || first == '-')
                        && text.length() > 1
                        && LEADING_ZERO.matcher(text).matches())
                || Character.isLetter(last)
                || (type == CellType.NUMBER
                        && text.length() > 18
                        && text.chars().skip(1).allMatch(Character::isDigit)
                        && com.google.common.primitives.Longs.tryParse(text) == null);
    }

    private long count(CellType... types) {
        return Arrays.stream(types)
                .mapToLong(type -> counts.getOrDefault(type, 0L))
                .sum();
    }

    @Override
    public boolean isEmpty() {
        return count(CellType.EMPTY) == rows;
    }

    @Override
    public boolean isNumeric() {
        return count(CellType.INTEGER, CellType.NUMBER, CellType.COMMA_NUMBER, CellType.FORMATTED_NUMBER)
                >= Math.max(1, count(CellType.TEXT, CellType.VECTOR));
    }

    @Override
    public int vectorLength() {
        return !isNumeric() && count(CellType.VECTOR) >= count(CellType.TEXT) ? firstVectorLength : 0;
    }

    @Override
    public boolean isRowNumbers() {
        return rowNumbers;
    }

    boolean hasDecimalPoints() {
        return points;
    }

    /** Whether the column has points, all of which could be thousands separators. */
    boolean mayHaveThousandsPoints() {
        return points && !unambiguousPoints;
    }

    boolean hasCommas() {
        return count(CellType.COMMA_NUMBER) > 0;
    }

    /** Whether some comma cannot be a thousands separator. */
    boolean hasDecimalCommas() {
        return unambiguousCommas;
    }

    /** Whether the column is stored as numbers in the payload: only if every value parses as one without loss. */
    boolean isNumericPayload(char decimalMark) {
        boolean otherMark = decimalMark == ',' ? points : hasCommas();
        return isNumeric()
                && !hasLossyNumbers
                && !otherMark
                && count(CellType.TEXT, CellType.VECTOR, CellType.FORMATTED_NUMBER) == 0;
    }

    /**
     * Returns the parser from a non-empty cell to a payload value. In a numeric column, a word such as NA is a missing
     * value.
     */
    Function<String, Optional<PayloadValue>> payloadParser(char decimalMark) {
        if (booleans) {
            return text -> Optional.of(PayloadValue.newBuilder()
                    .setBoolean(Boolean.parseBoolean(text))
                    .build());
        }
        if (!isNumericPayload(decimalMark)) {
            return text -> Optional.of(PayloadValue.newBuilder().setText(text).build());
        }
        return text -> Optional.of(text).filter(cell -> !isMissing(cell)).map(cell -> {
            Long integer = points || hasCommas() ? null : Longs.tryParse(cell);
            return integer != null
                    ? PayloadValue.newBuilder().setInteger(integer).build()
                    : PayloadValue.newBuilder()
                            .setNumber(requireNonNull(NumberParser.parse(cell, decimalMark)))
                            .build();
        });
    }

    private static boolean isMissing(String text) {
        return text.equalsIgnoreCase("nan") || CellType.MISSING_WORDS.contains(text);
    }
}
