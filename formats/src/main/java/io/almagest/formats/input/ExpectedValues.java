package io.almagest.formats.input;

import static com.google.common.base.Preconditions.checkArgument;

import io.almagest.index.space.Datum;
import java.util.Set;

/**
 * The kind of value that a file or a query should be read as. Readers use a switch expression on {@code kind}, with no
 * default, so that a new kind fails to compile until each of them handles it.
 *
 * @param acceptsBits true for bit strings, and for sets under a distance that takes either; the input then decides
 */
public record ExpectedValues(Datum.Kind kind, boolean acceptsBits) {
    /** Takes the kinds that a distance accepts: a single kind, or both sets and bit strings. */
    public static ExpectedValues of(Set<Datum.Kind> kinds) {
        if (kinds.equals(Set.of(Datum.Kind.SET, Datum.Kind.BITS))) {
            return new ExpectedValues(Datum.Kind.SET, true);
        }
        checkArgument(kinds.size() == 1, "no reader can choose among the kinds %s", kinds);
        Datum.Kind kind = kinds.iterator().next();
        return new ExpectedValues(kind, kind == Datum.Kind.BITS);
    }
}
