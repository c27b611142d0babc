package io.almagest.cli.classlist;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.almagest.cli.Main;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Runs {@link SampleCommands} against a throwaway server on loopback, and writes the classes that each JVM loaded to
 * {@code lib/client.classlist} and {@code lib/server.classlist} beside the jar.
 */
public final class ClassListRecorder {
    /** A JVM that runs for longer is killed, so that the build cannot hang. */
    private static final long JVM_TIMEOUT_SECONDS = 120;

    /**
     * A line that every JDK from 17 on can archive: a lambda, or a class of the built-in loaders, less the id that it
     * had in this run.
     */
    private static final Pattern ENTRY = Pattern.compile("(@lambda-.*|\\w\\S*)(?: id: \\d+)?");

    private final Path jar;
    private final Path scratch;
    private final Path log;

    private ClassListRecorder(Path jar, Path scratch) {
        this.jar = jar;
        this.scratch = scratch;
        this.log = jar.resolveSibling("classlist.log");
    }

    /** Takes the path of {@code almagest.jar}. A failure is only a warning, since everything runs without the lists. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Path jar = Path.of(arguments[0]).toAbsolutePath();
        Path scratch = Files.createTempDirectory("almagest-classlist");
        ClassListRecorder recorder = new ClassListRecorder(jar, scratch);
        try {
            recorder.record();
        } catch (IOException e) {
            System.err.println("almagest: could not record the class lists, so commands may start slowly: "
                    + e.getMessage() + "; see " + recorder.log);
        } finally {
            MoreFiles.deleteRecursively(scratch, RecursiveDeleteOption.ALLOW_INSECURE);
        }
    }

    /** The server is secured, since TLS and API keys only add to the classes of a plain one. */
    private void record() throws IOException, InterruptedException {
        Files.deleteIfExists(log);
        await(start(Map.of(), List.of(), Main.class, "secrets", "secrets"));

        Process server = start(
                Map.of(),
                recording("server"),
                Main.class,
                "standalone",
                "--data-dir=data",
                "--secrets=secrets",
                "--nodes=2",
                "--port=0");
        try {
            Map<String, String> environment = Map.of(
                    "ALMAGEST_SERVER", addressOf(server),
                    "ALMAGEST_CA", "secrets/ca.crt",
                    "ALMAGEST_API_KEY_FILE", "secrets/read-write.keys");
            await(start(environment, recording("client"), SampleCommands.class));
        } finally {
            server.destroy();
            server.waitFor();
        }

        publish("client");
        publish("server");
    }

    /** With sharing off, the JVM also lists the lambdas and method handles that the JDK's archive would give it. */
    private static List<String> recording(String kind) {
        return List.of("-Xshare:off", "-XX:DumpLoadedClassList=" + kind);
    }

    private Process start(Map<String, String> environment, List<String> flags, Class<?> main, String... arguments)
            throws IOException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(flags);
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-cp", jar.toString(), main.getName()));
        command.addAll(List.of(arguments));

        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(scratch.toFile())
                .redirectError(ProcessBuilder.Redirect.appendTo(log.toFile()));
        // The user's own settings could name a real cluster, or an address beyond loopback.
        builder.environment().keySet().removeIf(name -> name.startsWith("ALMAGEST_"));
        builder.environment().putAll(environment);

        Process process = builder.start();
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroy));
        var unused = process.onExit()
                .orTimeout(JVM_TIMEOUT_SECONDS, TimeUnit.SECONDS)
                .exceptionally(late -> process.destroyForcibly());
        return process;
    }

    private static void await(Process process) throws IOException, InterruptedException {
        if (process.waitFor() != 0) {
            throw new IOException("a command ended with status " + process.exitValue());
        }
    }

    private static String addressOf(Process server) throws IOException {
        String ready = server.inputReader()
                .lines()
                .filter(line -> line.startsWith("ready "))
                .findFirst()
                .orElseThrow(() -> new IOException("the server did not start"));
        return ready.substring(ready.lastIndexOf(' ') + 1);
    }

    private void publish(String kind) throws IOException {
        Path draft = jar.resolveSibling(kind + ".classlist");
        try (Stream<String> lines = Files.lines(scratch.resolve(kind))) {
            Files.write(
                    draft,
                    lines.map(ENTRY::matcher)
                            .filter(Matcher::matches)
                            .map(entry -> entry.group(1))
                            .distinct()
                            .sorted()
                            .toList());
        }
        Files.move(draft, jar.resolveSibling("lib").resolve(draft.getFileName()), ATOMIC_MOVE);
    }
}
