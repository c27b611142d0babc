package io.almagest.index.space;

import org.jspecify.annotations.Nullable;

/**
 * What all values of one collection have in common. The first value fixes whatever is still open.
 *
 * @param kind null while open
 * @param dimension 0 while open, and for kinds that have none
 */
public record ValueSchema(Datum.@Nullable Kind kind, int dimension) {
    public boolean isFixed() {
        return kind != null;
    }

    /** Checks a value against this form, and returns the form with that value in the collection. */
    public ValueSchema admit(Datum datum) {
        if (kind != null && kind != datum.kind()) {
            throw new InvalidInputException(
                    "the value is " + datum.kind().phrase() + ", but each of the collection's is " + kind.phrase());
        }
        if (dimension != 0 && dimension != datum.dimension()) {
            String size = switch (datum.kind()) {
                case VECTOR -> "the vector has " + datum.dimension() + " values";
                case BITS -> "the bit string has " + datum.dimension() + " bits";
                case SIGNATURE -> "the centroids have " + datum.dimension() + " values";
                case TEXT, SET -> "the value is " + datum.kind().phrase();
            };
            throw new InvalidInputException(size + ", but the collection's dimension is " + dimension);
        }
        return isFixed() ? this : new ValueSchema(datum.kind(), datum.dimension());
    }
}
