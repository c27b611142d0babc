package io.almagest.cluster.wire;

import io.almagest.index.SpaceSettings;
import io.almagest.index.Spaces;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.Space;
import io.almagest.stored.v1.SpaceRecord;
import io.almagest.v1.CreateRequest;
import io.almagest.v1.Matrix;
import java.util.Arrays;

/** Makes spaces from their settings on the wire, and matrices for those settings. */
public final class SpaceDefinitions {
    private SpaceDefinitions() {}

    /** The part of a request that is stored to define its space. */
    public static SpaceRecord parametersOf(CreateRequest request) {
        return SpaceRecord.newBuilder().setMatrix(request.getMatrix()).build();
    }

    /** The reverse of {@link #parametersOf}. */
    public static CreateRequest.Builder withParameters(CreateRequest.Builder request, SpaceRecord parameters) {
        return parameters.getMatrix().getRowsCount() == 0 ? request : request.setMatrix(parameters.getMatrix());
    }

    public static Space toSpace(CreateRequest request) {
        Limits.check("pivots", request.getPivots(), 0, PivotSet.MAX_SIZE);
        return toSpace(request.getDistance(), request.getDimension(), parametersOf(request));
    }

    public static Space toSpace(String distance, int dimension, SpaceRecord parameters) {
        Limits.check("the length of the distance's name", distance.length(), 0, 128);
        double[][] rows = parameters.getMatrix().getRowsList().stream()
                .map(row -> row.getValuesList().stream()
                        .mapToDouble(Double::doubleValue)
                        .toArray())
                .toArray(double[][]::new);
        return Spaces.create(SpaceSettings.of(distance, dimension).withMatrix(rows));
    }

    public static Matrix toWire(double[][] rows) {
        Matrix.Builder matrix = Matrix.newBuilder();
        for (double[] row : rows) {
            Arrays.stream(row).forEach(matrix.addRowsBuilder()::addValues);
        }
        return matrix.build();
    }
}
