package io.almagest.formats;

import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One object of a file.
 *
 * @param number its position among the objects, from 0
 * @param place where it is, for messages
 */
public record Row(long number, String place, @Nullable String id, Value value, Map<String, PayloadValue> payload) {}
