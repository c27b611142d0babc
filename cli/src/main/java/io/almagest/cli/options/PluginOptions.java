package io.almagest.cli.options;

import io.almagest.index.Spaces;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.space.plugin.Distance;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that adds users' own distances. */
public final class PluginOptions {
    @Option(
            names = "--plugins",
            paramLabel = "PATH",
            split = ",",
            description = "Jars that add distances, or directories of them (default: ALMAGEST_PLUGINS).")
    @Nullable
    List<Path> paths;

    private @Nullable Spaces spaces;

    /** The built-in distances and the plug-ins'. The loader stays open for as long as the process runs. */
    public Spaces spaces() {
        if (spaces == null) {
            spaces = paths == null ? Spaces.BUILT_IN : load(paths);
        }
        return spaces;
    }

    private static Spaces load(List<Path> paths) {
        List<URL> jars = new ArrayList<>();
        for (Path path : paths) {
            try (Stream<Path> files = Files.isDirectory(path) ? Files.list(path) : Stream.of(path.toRealPath())) {
                for (Path jar : files.filter(file -> file.toString().endsWith(".jar"))
                        .sorted()
                        .toList()) {
                    jars.add(jar.toUri().toURL());
                }
            } catch (IOException e) {
                throw new InvalidInputException("cannot read the plug-ins at " + path + " (" + e + ")");
            }
        }
        Spaces loaded = Spaces.loadedBy(new URLClassLoader(jars.toArray(URL[]::new), Spaces.class.getClassLoader()));
        if (!jars.isEmpty() && loaded.names().equals(Spaces.BUILT_IN.names())) {
            throw new InvalidInputException(
                    "the jars at " + paths + " name no distance in META-INF/services/" + Distance.class.getName());
        }
        return loaded;
    }
}
