package io.almagest.formats;

import io.almagest.v1.PayloadValue;
import io.almagest.v1.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One object of a file.
 *
 * @param number the row's position among the file's objects, from 0
 * @param location where the row is, such as "line 3", for messages
 */
public record Row(long number, String location, @Nullable String id, Value value, Map<String, PayloadValue> payload) {}
