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

/** A column of a delimited text. */
final class CsvColumn extends Column {

    private static final Pattern LEADING_ZERO = Pattern.compile("[-+]?0\\d.*|\\+.*");
    private static final Pattern THOUSANDS = Pattern.compile("-?[1-9]\\d{0,2}[,.]\\d{3}");

    private final Map<CellType, Long> counts = new EnumMap<>(CellType.class);
    private long rows;
    private boolean rowNumbers = true;
    private boolean losesText;
    private boolean booleans = true;
    private boolean points;
    private boolean plainPoints;
    private boolean plainCommas;
    private int longestVector;

    CsvColumn(int position, String heading) {
        super(position, heading);
    }

    void see(String text) {
        CellType kind = CellType.of(text);
        counts.merge(kind, 1L, Long::sum);
        rowNumbers = rowNumbers && text.equals(Long.toString(rows));
        rows++;
        points |= kind == CellType.NUMBER && text.indexOf('.') >= 0;
        plainPoints = plainPoints
                || (kind == CellType.NUMBER && !THOUSANDS.matcher(text).matches());
        plainCommas = plainCommas
                || (kind == CellType.COMMA_NUMBER && !THOUSANDS.matcher(text).matches());
        if (kind == CellType.VECTOR && longestVector == 0) {
            longestVector = requireNonNull(NumberParser.list(text)).length;
        }
        losesText = losesText || (kind.isNumber() && !isMissing(text) && losesText(text, kind));
        booleans = booleans && (text.isEmpty() || text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false"));
    }

    /** As a number, 007 would lose its zeros, a long code its last digits, and infinity its place in a payload. */
    private static boolean losesText(String text, CellType kind) {
        char first = text.charAt(0);
        char last = text.charAt(text.length() - 1);
        return ((first == '0' || first == '+' || first == '-')
                        && text.length() > 1
                        && LEADING_ZERO.matcher(text).matches())
                || Character.isLetter(last)
                || (kind == CellType.NUMBER
                        && text.length() > 18
                        && text.chars().skip(1).allMatch(Character::isDigit)
                        && com.google.common.primitives.Longs.tryParse(text) == null);
    }

    private long count(CellType... kinds) {
        return Arrays.stream(kinds)
                .mapToLong(kind -> counts.getOrDefault(kind, 0L))
                .sum();
    }

    @Override
    public boolean isEmpty() {
        return count(CellType.EMPTY) == rows;
    }

    @Override
    public boolean isNumeric() {
        return count(CellType.INTEGER, CellType.NUMBER, CellType.COMMA_NUMBER, CellType.DRESSED_NUMBER)
                >= Math.max(1, count(CellType.TEXT, CellType.VECTOR));
    }

    @Override
    public int vectorLength() {
        return !isNumeric() && count(CellType.VECTOR) >= count(CellType.TEXT) ? longestVector : 0;
    }

    @Override
    public boolean isRowNumbers() {
        return rowNumbers;
    }

    boolean hasDecimalPoints() {
        return points;
    }

    /** Whether it has points, each of which could be a thousands separator. */
    boolean mayHaveThousandsPoints() {
        return points && !plainPoints;
    }

    boolean hasCommas() {
        return count(CellType.COMMA_NUMBER) > 0;
    }

    /** Whether some comma cannot be a thousands separator. */
    boolean hasDecimalCommas() {
        return plainCommas;
    }

    /** Whether it is numbers as payload: only if all its values are, and none would lose by it. */
    boolean isPayloadOfNumbers(char decimalMark) {
        boolean foreignMark = decimalMark == ',' ? points : hasCommas();
        return isNumeric()
                && !losesText
                && !foreignMark
                && count(CellType.TEXT, CellType.VECTOR, CellType.DRESSED_NUMBER) == 0;
    }

    /** Types a cell that is not empty as payload. Among numbers, a word such as NA is no value. */
    Function<String, Optional<PayloadValue>> payloadType(char decimalMark) {
        if (booleans) {
            return text -> Optional.of(PayloadValue.newBuilder()
                    .setBoolean(Boolean.parseBoolean(text))
                    .build());
        }
        if (!isPayloadOfNumbers(decimalMark)) {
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
