package io.almagest.index;

import static io.almagest.index.DistanceParameters.ALPHA;
import static io.almagest.index.DistanceParameters.MATRIX;
import static io.almagest.index.DistanceParameters.P;
import static io.almagest.index.DistanceParameters.SIMILARITY;

import io.almagest.index.kernel.Similarity;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.Space;
import io.almagest.index.space.plugin.Distance;
import io.almagest.index.space.plugin.PluginSpace;
import io.almagest.index.space.set.SetSpace;
import io.almagest.index.space.signature.SignatureSpace;
import io.almagest.index.space.text.LevenshteinSpace;
import io.almagest.index.space.vector.EuclideanSpace;
import io.almagest.index.space.vector.JensenShannonSpace;
import io.almagest.index.space.vector.MatrixSpaces;
import io.almagest.index.space.vector.MinkowskiSpace;
import io.almagest.index.space.vector.UnitVectorSpace;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;

/** The distances that can be chosen by name: those built in, and any from plug-ins. Immutable. */
public final class Spaces {
    public static final Spaces BUILT_IN = new Spaces(List.of());

    /**
     * How to create one distance's space.
     *
     * @param keys the parameters that the distance takes; any other is refused before {@code create} is called
     * @param create takes the distance's name and its parameters
     */
    private record Factory(Set<DistanceParameters.Key<?>> keys, BiFunction<String, DistanceParameters, Space> create) {}

    private final Map<String, Factory> factories = new LinkedHashMap<>();

    /** The built-in distances and these plug-ins. */
    public Spaces(List<Distance<?>> plugins) {
        register(new EuclideanSpace("euclidean"));
        register("weighted-euclidean", Set.of(MATRIX), Spaces::quadraticForm);
        register("quadratic-form", Set.of(MATRIX), Spaces::quadraticForm);
        register("mahalanobis", Set.of(MATRIX), Spaces::mahalanobis);
        register(UnitVectorSpace.COSINE);
        register(UnitVectorSpace.ANGULAR);
        register(MinkowskiSpace.of("manhattan", 1));
        register(MinkowskiSpace.of("chebyshev", Double.POSITIVE_INFINITY));
        register("minkowski", Set.of(P), Spaces::minkowski);
        register(new JensenShannonSpace());
        register("sqfd", Set.of(SIMILARITY, ALPHA), (name, parameters) -> signatures(parameters));
        register(SetSpace.HAMMING);
        register(SetSpace.JACCARD);
        register(new LevenshteinSpace());
        for (Distance<?> plugin : plugins) {
            Space space = new PluginSpace<>(plugin);
            if (factories.containsKey(space.name())) {
                throw new InvalidInputException(
                        "the plug-in " + plugin.getClass().getName() + " takes the name " + space.name()
                                + ", which another distance has");
            }
            register(space);
        }
    }

    /** Registers a distance that takes no parameters. Spaces are immutable, so all collections share the one. */
    private void register(Space space) {
        register(space.name(), Set.of(), (name, parameters) -> space);
    }

    private void register(
            String name, Set<DistanceParameters.Key<?>> keys, BiFunction<String, DistanceParameters, Space> create) {
        factories.put(name, new Factory(keys, create));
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
        return List.copyOf(factories.keySet());
    }

    /** Creates a space from the stable form of its settings; see {@link #create(String, DistanceParameters)}. */
    public Space create(SpaceSettings settings) {
        return create(settings.distance(), DistanceParameters.of(settings));
    }

    /** Creates a space, or throws {@link InvalidInputException} with what is wrong in its name or parameters. */
    public Space create(String distance, DistanceParameters parameters) {
        Factory factory = factories.get(distance);
        if (factory == null) {
            throw new InvalidInputException("unknown distance '" + distance + "'; choose one of "
                    + String.join(", ", names()) + ", or add it with --plugins");
        }
        for (DistanceParameters.Key<?> key : parameters.keys()) {
            if (!factory.keys().contains(key)) {
                throw new InvalidInputException(
                        distance + " takes no " + key.phrase() + "; that is for " + distancesTaking(key));
            }
        }
        return factory.create().apply(distance, parameters);
    }

    private String distancesTaking(DistanceParameters.Key<?> key) {
        return factories.entrySet().stream()
                .filter(entry -> entry.getValue().keys().contains(key))
                .map(Map.Entry::getKey)
                .collect(Collectors.joining(", "));
    }

    private static Space quadraticForm(String name, DistanceParameters parameters) {
        return MatrixSpaces.quadraticForm(name, requiredMatrix(name, parameters, "a matrix, or one row of weights"));
    }

    private static Space mahalanobis(String name, DistanceParameters parameters) {
        return MatrixSpaces.mahalanobis(
                name, requiredMatrix(name, parameters, "a covariance matrix, given or estimated by an import"));
    }

    private static double[][] requiredMatrix(String name, DistanceParameters parameters, String description) {
        return parameters
                .get(MATRIX)
                .filter(rows -> rows.length > 0)
                .orElseThrow(() -> new InvalidInputException(name + " needs " + description));
    }

    private static Space minkowski(String name, DistanceParameters parameters) {
        return MinkowskiSpace.of(
                name, parameters.get(P).orElseThrow(() -> new InvalidInputException(name + " needs its exponent p")));
    }

    private static Space signatures(DistanceParameters parameters) {
        Similarity similarity = parameters.get(SIMILARITY).orElse(Similarity.GAUSSIAN);
        if (similarity == Similarity.MINUS && parameters.get(ALPHA).isPresent()) {
            throw new InvalidInputException("the similarity minus takes no alpha");
        }
        return new SignatureSpace(similarity, parameters.get(ALPHA).orElse(1.0));
    }
}
