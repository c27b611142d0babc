package io.almagest.index;

import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.vector.DirectionSpace;
import io.almagest.index.space.vector.EuclideanSpace;
import io.almagest.index.space.vector.MatrixSpaces;
import java.util.List;

/** The distances that can be chosen by name. */
public final class Spaces {
    public static final List<String> NAMES =
            List.of("euclidean", "weighted-euclidean", "quadratic-form", "mahalanobis", "cosine", "angular");

    private Spaces() {}

    /** Makes a space, or throws {@link InvalidInputException} with what is wrong in its settings. */
    public static Space create(SpaceSettings settings) {
        String name = settings.distance();
        Space space = switch (name) {
            case "euclidean" -> new EuclideanSpace(dimensionAlone(settings));
            case "cosine" -> DirectionSpace.cosine(dimensionAlone(settings));
            case "angular" -> DirectionSpace.angular(dimensionAlone(settings));
            case "weighted-euclidean", "quadratic-form" ->
                MatrixSpaces.quadraticForm(name, matrix(settings, "a matrix, or one row of weights"));
            case "mahalanobis" ->
                MatrixSpaces.mahalanobis(
                        name, matrix(settings, "a covariance matrix, given or estimated by an import"));
            default ->
                throw new InvalidInputException(
                        "unknown distance '" + name + "'; choose one of " + String.join(", ", NAMES));
        };
        if (settings.dimension() != 0 && settings.dimension() != space.dimension()) {
            throw new InvalidInputException("the dimension is " + settings.dimension() + ", but the matrix is for "
                    + space.dimension() + " dimensions");
        }
        return space;
    }

    private static int dimensionAlone(SpaceSettings settings) {
        if (settings.matrix().length != 0) {
            throw new InvalidInputException(
                    settings.distance() + " takes no matrix; weighted-euclidean, quadratic-form and mahalanobis do");
        }
        return settings.dimension();
    }

    private static double[][] matrix(SpaceSettings settings, String what) {
        if (settings.matrix().length == 0) {
            throw new InvalidInputException(settings.distance() + " needs " + what);
        }
        return settings.matrix();
    }
}
