package io.almagest.cluster.wire;

import io.almagest.index.bound.PruningOptions;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.v1.Filter;
import java.util.Optional;

/** Checks the options of a search. Checks throw {@link InvalidInputException}. */
public final class Queries {
    private Queries() {}

    public static int checkK(int k) {
        return Limits.check("k", k, 1, Limits.K);
    }

    public static double checkRadius(double radius) {
        if (!(radius >= 0)) {
            throw new InvalidInputException("the radius is " + radius + "; it must be 0 or more");
        }
        return radius;
    }

    /** A request's filter, if it has one. */
    public static Optional<Filter> checkFilter(boolean present, Filter filter) {
        if (present) {
            Conditions.of(filter);
        }
        return present ? Optional.of(filter) : Optional.empty();
    }

    public static PruningOptions filtering(io.almagest.v1.Bound bound, int pairs, double recall, Space space) {
        PruningOptions filtering = new PruningOptions(toIndex(bound), pairs, recall == 0 ? 1 : recall);
        filtering.checkExactIn(space);
        return filtering;
    }

    public static io.almagest.index.bound.Bound toIndex(io.almagest.v1.Bound bound) {
        return switch (bound) {
            case BOUND_UNSPECIFIED -> io.almagest.index.bound.Bound.AUTO;
            case UNRECOGNIZED -> throw new InvalidInputException("the bound is not one that this server knows");
            default -> io.almagest.index.bound.Bound.valueOf(bound.name().substring("BOUND_".length()));
        };
    }

    public static io.almagest.v1.Bound toWire(io.almagest.index.bound.Bound bound) {
        return bound == io.almagest.index.bound.Bound.AUTO
                ? io.almagest.v1.Bound.BOUND_UNSPECIFIED
                : io.almagest.v1.Bound.valueOf("BOUND_" + bound.name());
    }
}
