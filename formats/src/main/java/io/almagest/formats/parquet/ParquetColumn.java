package io.almagest.formats.parquet;

import io.almagest.formats.array.ElementType;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.time.temporal.JulianFields;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/**
 * A leaf of a Parquet schema. A struct's field is named as in {@code place.city}, and nested lists are flattened into
 * one.
 *
 * @param listLevel the definition level from which the outermost list is present
 */
record ParquetColumn(ColumnDescriptor leaf, String name, int listLevel) {
    /** A double keeps every decimal of this many digits. */
    private static final int EXACT_DIGITS = 15;

    static ParquetColumn of(ColumnDescriptor leaf, MessageType schema) {
        List<String> names = new ArrayList<>();
        int listLevel = Integer.MAX_VALUE;
        String[] path = leaf.getPath();
        boolean element = false;
        for (int depth = 1; depth <= path.length; depth++) {
            String[] start = Arrays.copyOf(path, depth);
            boolean repeated = schema.getType(start).isRepetition(Type.Repetition.REPEATED);
            if (repeated) {
                listLevel = Math.min(listLevel, schema.getMaxDefinitionLevel(start) - 1);
            }
            if (depth == 1 || !(repeated || element)) {
                names.add(path[depth - 1]);
            }
            element = repeated && path[depth - 1].equals("list");
        }
        return new ParquetColumn(leaf, String.join(".", names), listLevel);
    }

    /** Consumes and returns the next row's cell. */
    @Nullable
    Object read(ColumnReader reader) {
        if (leaf.getMaxRepetitionLevel() == 0) {
            return consumeValue(reader);
        }
        int level = reader.getCurrentDefinitionLevel();
        if (level <= listLevel) {
            reader.consume();
            return level == listLevel ? List.of() : null;
        }
        List<@Nullable Object> members = new ArrayList<>();
        do {
            if (members.size() > Limits.OBJECT_BYTES) {
                throw new IllegalStateException("a list in " + Quoting.quote(name) + " is over the limit of "
                        + Limits.OBJECT_BYTES + " members");
            }
            members.add(consumeValue(reader));
        } while (reader.getCurrentRepetitionLevel() > 0);
        return members;
    }

    private @Nullable Object consumeValue(ColumnReader reader) {
        Object value = reader.getCurrentDefinitionLevel() < leaf.getMaxDefinitionLevel() ? null : value(reader);
        reader.consume();
        return value;
    }

    private Object value(ColumnReader reader) {
        PrimitiveType type = leaf.getPrimitiveType();
        return switch (type.getPrimitiveTypeName()) {
            case BOOLEAN -> reader.getBoolean();
            case FLOAT -> reader.getFloat();
            case DOUBLE -> reader.getDouble();
            case INT32 ->
                isPlainInteger()
                        ? (Object) (long) reader.getInteger()
                        : fromLogicalText(type.stringifier().stringify(reader.getInteger()));
            case INT64 ->
                isPlainInteger()
                        ? (Object) reader.getLong()
                        : fromLogicalText(type.stringifier().stringify(reader.getLong()));
            case INT96 -> int96Timestamp(reader.getBinary());
            case BINARY, FIXED_LEN_BYTE_ARRAY -> bytes(reader.getBinary());
        };
    }

    private @Nullable LogicalTypeAnnotation logicalType() {
        return leaf.getPrimitiveType().getLogicalTypeAnnotation();
    }

    private boolean isPlainInteger() {
        return logicalType() == null
                || (logicalType() instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation integer
                        && integer.isSigned());
    }

    private Object bytes(Binary value) {
        if (logicalType() instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
            return (float) ElementType.F2.read(ByteBuffer.wrap(value.getBytes()).order(ByteOrder.LITTLE_ENDIAN), 0);
        }
        return logicalType() == null
                ? Base64.getEncoder().encodeToString(value.getBytes())
                : fromLogicalText(leaf.getPrimitiveType().stringifier().stringify(value));
    }

    /** Converts decimals and integers to numbers. Dates and times stay ISO 8601 text, which sorts chronologically. */
    private Object fromLogicalText(String text) {
        if (logicalType() instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal
                && decimal.getScale() > 0) {
            return decimal.getPrecision() <= EXACT_DIGITS ? (Object) Double.valueOf(text) : new BigDecimal(text);
        }
        if (logicalType() instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation
                || logicalType() instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation) {
            BigInteger integer = new BigInteger(text);
            return integer.bitLength() < Long.SIZE ? (Object) integer.longValue() : integer;
        }
        return text;
    }

    /** Decodes Spark's INT96 timestamp: the nanoseconds within the day, and then the Julian day number. */
    private static String int96Timestamp(Binary value) {
        ByteBuffer fields = ByteBuffer.wrap(value.getBytes()).order(ByteOrder.LITTLE_ENDIAN);
        return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(LocalDate.EPOCH
                .with(JulianFields.JULIAN_DAY, fields.getInt(Long.BYTES))
                .atStartOfDay()
                .plusNanos(fields.getLong(0)));
    }
}
