package io.almagest.cli.options;

import io.almagest.cli.input.MatrixFile;
import io.almagest.cluster.wire.Limits;
import io.almagest.index.Spaces;
import io.almagest.index.pivot.PivotSet;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.vector.EmbeddedSpace;
import io.almagest.v1.CreateRequest;
import java.nio.file.Path;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that define a distance and its index. */
public final class SpaceOptions {
    @Option(
            names = "--distance",
            paramLabel = "NAME",
            completionCandidates = Names.class,
            description = "One of: ${COMPLETION-CANDIDATES}.")
    @Nullable
    String distance;

    @Option(names = "--dim", paramLabel = "N", description = "The length of the vectors (default: that of the first).")
    @Nullable
    Integer dimension;

    @Option(
            names = "--matrix",
            paramLabel = "FILE",
            description = "The weights, quadratic form or covariance. A single row is the diagonal.")
    @Nullable
    Path matrix;

    @Option(
            names = "--pivots",
            paramLabel = "N",
            description = "How many pivots (default: twice the dimension, from 8 to 128).")
    @Nullable
    Integer pivots;

    /** The settings that were given; the others are left unset. */
    public CreateRequest.Builder given() {
        CreateRequest.Builder request = CreateRequest.newBuilder();
        if (distance != null) {
            request.setDistance(distance);
        }
        if (dimension != null) {
            request.setDimension(Limits.check("--dim", dimension, 1, EmbeddedSpace.MAX_DIMENSION));
        }
        if (matrix != null) {
            request.setMatrix(MatrixFile.read(matrix));
        }
        if (pivots != null) {
            request.setPivots(Limits.check("--pivots", pivots, 1, PivotSet.MAX_SIZE));
        }
        return request;
    }

    /** Throws unless these settings name a distance. */
    public static void requireDistance(CreateRequest settings, String reason) {
        if (settings.getDistance().isEmpty()) {
            throw new InvalidInputException(reason + " --distance, one of " + String.join(", ", Spaces.NAMES));
        }
    }

    static final class Names implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Spaces.NAMES.iterator();
        }
    }
}
