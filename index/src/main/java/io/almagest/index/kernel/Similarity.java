package io.almagest.index.kernel;

/** How alike two centroids at Euclidean distance d are. */
public enum Similarity {
    /** exp(−α·d²). */
    GAUSSIAN,
    /** 1/(α + d). */
    HEURISTIC,
    /** −d. */
    MINUS;

    /** Evaluates the similarity, with the same result on every CPU. */
    public double of(double squaredDistance, double alpha) {
        return switch (this) {
            case GAUSSIAN -> StrictMath.exp(-alpha * squaredDistance);
            case HEURISTIC -> 1 / (alpha + StrictMath.sqrt(squaredDistance));
            case MINUS -> -StrictMath.sqrt(squaredDistance);
        };
    }
}
