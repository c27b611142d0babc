package io.almagest.index.space.plugin;

import io.almagest.index.space.Datum;
import io.almagest.index.space.Geometry;

/**
 * A distance of your own. Implement it in a public class with a constructor that takes nothing, name that class in
 * {@code META-INF/services/io.almagest.index.space.plugin.Distance}, and give the jar to every server with {@code
 * --plugins}.
 *
 * <p>It must be safe for any thread, symmetric, 0 between equal values, and give the same result on every machine: use
 * {@code StrictMath}. Once a collection uses it, its results must never change.
 *
 * @param <T> a value in whatever form makes the distance fastest to compute; it must be immutable
 */
public interface Distance<T> {
    /** The name that users choose it by: lower-case letters, digits and dashes. */
    String name();

    /** The inequalities that it obeys. Answers are exact only if they hold, which is checked on a sample. */
    Geometry geometry();

    /** The kind of value that it takes. */
    Datum.Kind kind();

    /** Converts a value of that kind, or throws {@link IllegalArgumentException} to say why it is refused. */
    T prepare(Datum datum);

    /** A finite distance that is not negative. */
    double between(T a, T b);

    /** How far rounding can take {@link #between} from the true distance, as a share of it. At most 1/4. */
    default double relativeError() {
        return 1e-12;
    }

    /** For a formula that cancels near 0: the square root of how far rounding can take the squared distance. */
    default double absoluteError() {
        return 0;
    }

    /**
     * Roughly how many nanoseconds {@link #between} takes. The more expensive it is, the more work a search spends on
     * pruning.
     */
    default double cost() {
        return 1000;
    }
}
