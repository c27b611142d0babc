package io.almagest.cli.input;

import io.almagest.v1.PayloadValue;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A row as a format gives it. Its numbers are still doubles, which a matrix needs. */
@SuppressWarnings("ArrayRecordComponent")
record RawRow(String place, @Nullable String id, double[] numbers, Map<String, PayloadValue> payload) {}
