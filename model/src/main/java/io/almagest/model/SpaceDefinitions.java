package io.almagest.model;

import io.almagest.index.DistanceParameters;
import io.almagest.index.Spaces;
import io.almagest.index.kernel.Similarity;
import io.almagest.index.pivot.PivotSelection;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Datum;
import io.almagest.index.space.DatumRules;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.stored.v1.SpaceRecord;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Matrix;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Makes spaces from their settings on the wire, and matrices for those settings. */
public final class SpaceDefinitions {
    private SpaceDefinitions() {}

    /** The part of a request that is stored to define its space. */
    public static SpaceRecord parametersOf(CreateRequest request) {
        SpaceRecord.Builder parameters = SpaceRecord.newBuilder()
                .setMatrix(request.getMatrix())
                .setSimilarityValue(request.getSimilarityValue());
        if (request.hasP()) {
            parameters.setP(request.getP());
        }
        if (request.hasAlpha()) {
            parameters.setAlpha(request.getAlpha());
        }
        return parameters.build();
    }

    /** The reverse of {@link #parametersOf}. */
    public static CreateRequest.Builder withParameters(CreateRequest.Builder request, SpaceRecord parameters) {
        if (parameters.getMatrix().getRowsCount() > 0) {
            request.setMatrix(parameters.getMatrix());
        }
        if (parameters.hasP()) {
            request.setP(parameters.getP());
        }
        if (parameters.hasAlpha()) {
            request.setAlpha(parameters.getAlpha());
        }
        return request.setSimilarity(parameters.getSimilarity());
    }

    /** Creates a request's space, and checks its other settings that concern the index. */
    public static Space toSpace(CreateRequest request, Spaces spaces) {
        Limits.check("pivots", request.getPivots(), 0, PivotSet.MAX_SIZE);
        int dimension = Limits.check("the dimension", request.getDimension(), 0, DatumRules.MAX_DIMENSION);
        toSelection(request.getPivotSelection());
        Space space = toSpace(request.getDistance(), parametersOf(request), spaces);
        if (dimension != 0 && space.dimension() != 0 && dimension != space.dimension()) {
            throw new InvalidInputException(
                    "the dimension is " + dimension + ", but the matrix is for " + space.dimension() + " dimensions");
        }
        if (dimension != 0 && space.kinds().stream().noneMatch(SpaceDefinitions::hasDimension)) {
            throw new InvalidInputException(space.name() + " takes no dimension");
        }
        return space;
    }

    private static boolean hasDimension(Datum.Kind kind) {
        return switch (kind) {
            case VECTOR, BITS, SIGNATURE -> true;
            case TEXT, SET -> false;
        };
    }

    public static Space toSpace(String distance, SpaceRecord parameters, Spaces spaces) {
        Limits.check("the length of the distance's name", distance.length(), 0, 128);
        double[][] rows = parameters.getMatrix().getRowsList().stream()
                .map(row -> row.getValuesList().stream()
                        .mapToDouble(Double::doubleValue)
                        .toArray())
                .toArray(double[][]::new);
        return spaces.create(
                distance,
                DistanceParameters.NONE
                        .with(DistanceParameters.MATRIX, rows.length == 0 ? null : rows)
                        .with(DistanceParameters.P, parameters.hasP() ? parameters.getP() : null)
                        .with(DistanceParameters.SIMILARITY, similarityOf(parameters))
                        .with(DistanceParameters.ALPHA, parameters.hasAlpha() ? parameters.getAlpha() : null));
    }

    private static @Nullable Similarity similarityOf(SpaceRecord parameters) {
        return switch (parameters.getSimilarity()) {
            case SIMILARITY_UNSPECIFIED -> null;
            case SIMILARITY_GAUSSIAN -> Similarity.GAUSSIAN;
            case SIMILARITY_HEURISTIC -> Similarity.HEURISTIC;
            case SIMILARITY_MINUS -> Similarity.MINUS;
            case UNRECOGNIZED -> throw new InvalidInputException("the similarity is not one that this server knows");
        };
    }

    public static PivotSelection toSelection(io.almagest.v1.PivotSelection selection) {
        return switch (selection) {
            case PIVOT_SELECTION_UNSPECIFIED -> PivotSelection.DEFAULT;
            case PIVOT_SELECTION_RANDOM -> PivotSelection.RANDOM;
            case PIVOT_SELECTION_INCREMENTAL -> PivotSelection.INCREMENTAL;
            case PIVOT_SELECTION_CENTROIDS -> PivotSelection.CENTROIDS;
            case UNRECOGNIZED ->
                throw new InvalidInputException("the pivot selection is not one that this server knows");
        };
    }

    public static Matrix toWire(double[][] rows) {
        Matrix.Builder matrix = Matrix.newBuilder();
        for (double[] row : rows) {
            Arrays.stream(row).forEach(matrix.addRowsBuilder()::addValues);
        }
        return matrix.build();
    }
}
