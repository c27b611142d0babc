package io.almagest.index;

import io.almagest.index.kernel.Similarity;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of a distance, by typed key. To add one, declare its key here and list it in {@link Spaces} with each
 * distance that takes it; the other distances then refuse it. Internal: the stable API is {@link SpaceSettings}.
 * Immutable, provided that nobody changes an array after handing it over.
 */
public final class DistanceParameters {
    /** A matrix as its rows. A single row stands for a diagonal. */
    public static final Key<double[][]> MATRIX = new Key<>(double[][].class, "matrix");

    /** Minkowski's exponent. */
    public static final Key<Double> P = new Key<>(Double.class, "p");

    /** The similarity between the centroids of signatures. */
    public static final Key<Similarity> SIMILARITY = new Key<>(Similarity.class, "similarity or alpha");

    /** The α in the formula of a {@link Similarity}. Messages name the two together. */
    public static final Key<Double> ALPHA = new Key<>(Double.class, "similarity or alpha");

    public static final DistanceParameters NONE = new DistanceParameters(Map.of());

    /** Identifies a parameter whose values are of type {@code T}. Keys are compared by identity. */
    public static final class Key<T> {
        private final Class<T> type;
        private final String phrase;

        private Key(Class<T> type, String phrase) {
            this.type = type;
            this.phrase = phrase;
        }

        /** The parameter's name in a message, as in "cosine takes no matrix". */
        String phrase() {
            return phrase;
        }
    }

    private final Map<Key<?>, Object> values;

    private DistanceParameters(Map<Key<?>, Object> values) {
        this.values = Collections.unmodifiableMap(values);
    }

    static DistanceParameters of(SpaceSettings settings) {
        return NONE.with(MATRIX, settings.matrix().length == 0 ? null : settings.matrix())
                .with(P, settings.p())
                .with(SIMILARITY, settings.similarity())
                .with(ALPHA, settings.alpha());
    }

    /** Returns a copy with the parameter set to {@code value}, or unset if that is null. */
    public <T> DistanceParameters with(Key<T> key, @Nullable T value) {
        Map<Key<?>, Object> copy = new LinkedHashMap<>(values);
        if (value == null) {
            copy.remove(key);
        } else {
            copy.put(key, value);
        }
        return new DistanceParameters(copy);
    }

    public <T> Optional<T> get(Key<T> key) {
        return Optional.ofNullable(values.get(key)).map(key.type::cast);
    }

    /** The keys that are set, in the order in which they were set. */
    Set<Key<?>> keys() {
        return values.keySet();
    }
}
