package io.almagest.rig;

import com.google.common.collect.ImmutableMap;
import io.almagest.cli.Main;
import java.lang.ProcessBuilder.Redirect;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** How to launch a child JVM with the JDK that runs this one. Immutable. */
public final class JvmCommand {
    private final List<String> prefix;
    private final List<String> flags;
    private final String classPath;
    private final Map<String, String> environment;
    private final Redirect standardError;

    private JvmCommand(
            List<String> prefix,
            List<String> flags,
            String classPath,
            Map<String, String> environment,
            Redirect standardError) {
        this.prefix = prefix;
        this.flags = flags;
        this.classPath = classPath;
        this.environment = environment;
        this.standardError = standardError;
    }

    /** A JVM with no flags, which inherits this process's environment and standard error. */
    public static JvmCommand onClassPath(String classPath) {
        return new JvmCommand(List.of(), List.of(), classPath, Map.of(), Redirect.INHERIT);
    }

    public static JvmCommand onCurrentClassPath() {
        return onClassPath(System.getProperty("java.class.path"));
    }

    /** A JVM with the class path and the flags of this one. */
    public static JvmCommand likeCurrentJvm() {
        return onCurrentClassPath()
                .withFlags(ManagementFactory.getRuntimeMXBean().getInputArguments());
    }

    /** Appends JVM flags. Where two flags conflict, the JVM takes the later. */
    public JvmCommand withFlags(List<String> more) {
        return new JvmCommand(
                prefix, Stream.concat(flags.stream(), more.stream()).toList(), classPath, environment, standardError);
    }

    public JvmCommand withFlags(String... more) {
        return withFlags(List.of(more));
    }

    /**
     * Runs the JVM through a wrapper, such as {@code ip netns exec NAME}. The wrapper must exec the JVM rather than fork it,
     * so that signals arrive at the JVM.
     */
    public JvmCommand withPrefix(String... wrapper) {
        return new JvmCommand(List.of(wrapper), flags, classPath, environment, standardError);
    }

    public JvmCommand withEnvironment(String name, String value) {
        Map<String, String> extended = ImmutableMap.<String, String>builder()
                .putAll(environment)
                .put(name, value)
                .buildKeepingLast();
        return new JvmCommand(prefix, flags, classPath, extended, standardError);
    }

    /** Redirects standard error, where a server writes its log. */
    public JvmCommand withStandardError(Redirect destination) {
        return new JvmCommand(prefix, flags, classPath, environment, destination);
    }

    /** A process, not yet started, that runs the {@code almagest} command. A server skips its warm-up unless told otherwise. */
    public ProcessBuilder almagest(List<?> arguments) {
        return withEnvironment("ALMAGEST_WARM_UP", "0").mainClass(Main.class, arguments);
    }

    /** A process, not yet started, that runs a main class with the string form of each argument. */
    public ProcessBuilder mainClass(Class<?> main, List<?> arguments) {
        List<String> command = new ArrayList<>(prefix);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(flags);
        command.addAll(List.of("-cp", classPath, main.getName()));
        arguments.forEach(argument -> command.add(argument.toString()));
        ProcessBuilder builder = new ProcessBuilder(command).redirectError(standardError);
        builder.environment().putAll(environment);
        return builder;
    }
}
