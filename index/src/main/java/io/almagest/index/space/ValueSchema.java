package io.almagest.index.space;

import org.jspecify.annotations.Nullable;

/**
 * The kind and dimension that all values of one collection share. The first value fixes whichever is still unset.
 *
 * @param kind null until fixed
 * @param dimension 0 until fixed, and for kinds that have none
 */
public record ValueSchema(Datum.@Nullable Kind kind, int dimension) {
    public boolean isFixed() {
        return kind != null;
    }

    /** Checks a value against this schema, and returns the schema once that value is in the collection. */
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
