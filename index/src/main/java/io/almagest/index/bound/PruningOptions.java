package io.almagest.index.bound;

import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import java.util.Arrays;
import java.util.stream.Collectors;

/**
 * How a search prunes by bounds.
 *
 * @param pairs how many ordered pivot pairs the Ptolemaic bound tests for each object; {@link #AUTO_PAIRS} leaves that to the cost model
 * @param recall the share of the true hits to aim for, or 1 for all
 */
public record PruningOptions(Bound bound, int pairs, double recall) {
    public static final int AUTO_PAIRS = 0;
    public static final int ALL_PAIRS = Integer.MAX_VALUE;

    public PruningOptions {
        if (pairs < 0) {
            throw new InvalidInputException("pairs is " + pairs + "; it must be positive, or 0 for as many as pay");
        }
        if (pairs != AUTO_PAIRS && bound != Bound.PTOLEMAIC && bound != Bound.COMBINED) {
            throw new InvalidInputException(
                    "pairs applies to the bounds ptolemaic and combined, not to " + bound.label());
        }
        if (!(recall >= 0.5 && recall <= 1)) {
            throw new InvalidInputException("the recall is " + recall + "; it must be 0.5 to 1");
        }
    }

    public PruningOptions(Bound bound, int pairs) {
        this(bound, pairs, 1);
    }

    public static final PruningOptions AUTO = by(Bound.AUTO);

    public static PruningOptions by(Bound bound) {
        return new PruningOptions(bound, AUTO_PAIRS);
    }

    /** Whether hits may be missed. Never in a Ptolemaic space, where the approximate bound is exact anyway. */
    public boolean isApproximateIn(Space space) {
        return recall < 1 && bound != Bound.NONE && !space.geometry().isPtolemaic();
    }

    /** Throws {@link InvalidInputException} unless the bound is exact in the space. */
    public void checkExactIn(Space space) {
        if (!bound.isExactIn(space.geometry())) {
            String allowed = Arrays.stream(Bound.values())
                    .filter(other -> other.isExactIn(space.geometry()))
                    .map(Bound::label)
                    .collect(Collectors.joining(", "));
            throw new InvalidInputException(
                    "the bound " + bound.label() + " is not exact for " + space.name() + "; choose one of " + allowed);
        }
    }
}
