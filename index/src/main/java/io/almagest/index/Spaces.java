package io.almagest.index;

import io.almagest.index.kernel.Similarity;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.plugin.Distance;
import io.almagest.index.space.plugin.PluginSpace;
import io.almagest.index.space.set.SetSpace;
import io.almagest.index.space.signature.SignatureSpace;
import io.almagest.index.space.text.LevenshteinSpace;
import io.almagest.index.space.vector.DirectionSpace;
import io.almagest.index.space.vector.EuclideanSpace;
import io.almagest.index.space.vector.JensenShannonSpace;
import io.almagest.index.space.vector.MatrixSpaces;
import io.almagest.index.space.vector.MinkowskiSpace;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.function.Function;

/** The distances that can be chosen by name: those built in, and any from plug-ins. Immutable. */
public final class Spaces {
    public static final Spaces BUILT_IN = new Spaces(List.of());

    private static final List<String> WITH_MATRIX = List.of("weighted-euclidean", "quadratic-form", "mahalanobis");

    private final Map<String, Function<SpaceSettings, Space>> makers = new LinkedHashMap<>();

    /** The built-in distances and these. */
    public Spaces(List<Distance<?>> plugins) {
        makers.put("euclidean", settings -> new EuclideanSpace("euclidean"));
        makers.put("weighted-euclidean", Spaces::quadraticForm);
        makers.put("quadratic-form", Spaces::quadraticForm);
        makers.put(
                "mahalanobis",
                settings -> MatrixSpaces.mahalanobis(
                        "mahalanobis", matrix(settings, "a covariance matrix, given or estimated by an import")));
        makers.put("cosine", settings -> DirectionSpace.COSINE);
        makers.put("angular", settings -> DirectionSpace.ANGULAR);
        makers.put("manhattan", settings -> MinkowskiSpace.of("manhattan", 1));
        makers.put("chebyshev", settings -> MinkowskiSpace.of("chebyshev", Double.POSITIVE_INFINITY));
        makers.put("minkowski", Spaces::minkowski);
        makers.put("jensen-shannon", settings -> new JensenShannonSpace());
        makers.put("sqfd", Spaces::signatures);
        makers.put("hamming", settings -> SetSpace.HAMMING);
        makers.put("jaccard", settings -> SetSpace.JACCARD);
        makers.put("levenshtein", settings -> new LevenshteinSpace());
        for (Distance<?> plugin : plugins) {
            Space space = new PluginSpace<>(plugin);
            if (makers.putIfAbsent(space.name(), settings -> space) != null) {
                throw new InvalidInputException(
                        "the plug-in " + plugin.getClass().getName() + " takes the name " + space.name()
                                + ", which another distance has");
            }
        }
    }

    /** The built-in distances, and those that this class loader provides. */
    public static Spaces loadedBy(ClassLoader loader) {
        List<Distance<?>> plugins = new ArrayList<>();
        try {
            ServiceLoader.load(Distance.class, loader).forEach(plugins::add);
        } catch (ServiceConfigurationError | LinkageError e) {
            throw new InvalidInputException("a plug-in cannot be loaded: " + e.getMessage());
        }
        return new Spaces(plugins);
    }

    public List<String> names() {
        return List.copyOf(makers.keySet());
    }

    /** Makes a space, or throws {@link InvalidInputException} with what is wrong in its settings. */
    public Space create(SpaceSettings settings) {
        String name = settings.distance();
        Function<SpaceSettings, Space> maker = makers.get(name);
        if (maker == null) {
            throw new InvalidInputException("unknown distance '" + name + "'; choose one of "
                    + String.join(", ", names()) + ", or add it with --plugins");
        }
        refuseUnless(WITH_MATRIX, name, "matrix", settings.matrix().length != 0);
        refuseUnless(List.of("minkowski"), name, "p", settings.p() != null);
        refuseUnless(
                List.of("sqfd"),
                name,
                "similarity or alpha",
                settings.similarity() != null || settings.alpha() != null);
        return maker.apply(settings);
    }

    private static void refuseUnless(List<String> takers, String name, String setting, boolean given) {
        if (given && !takers.contains(name)) {
            throw new InvalidInputException(
                    name + " takes no " + setting + "; that is for " + String.join(", ", takers));
        }
    }

    private static Space quadraticForm(SpaceSettings settings) {
        return MatrixSpaces.quadraticForm(settings.distance(), matrix(settings, "a matrix, or one row of weights"));
    }

    private static double[][] matrix(SpaceSettings settings, String what) {
        if (settings.matrix().length == 0) {
            throw new InvalidInputException(settings.distance() + " needs " + what);
        }
        return settings.matrix();
    }

    private static Space minkowski(SpaceSettings settings) {
        if (settings.p() == null) {
            throw new InvalidInputException("minkowski needs its exponent p");
        }
        return MinkowskiSpace.of("minkowski", settings.p());
    }

    private static Space signatures(SpaceSettings settings) {
        if (settings.similarity() == Similarity.MINUS && settings.alpha() != null) {
            throw new InvalidInputException("the similarity minus takes no alpha");
        }
        return new SignatureSpace(
                Objects.requireNonNullElse(settings.similarity(), Similarity.GAUSSIAN),
                Objects.requireNonNullElse(settings.alpha(), 1.0));
    }
}
