package io.almagest.cli.server;

import io.almagest.cluster.security.NewSecrets;
import io.almagest.cluster.security.Secret;
import io.almagest.index.space.InvalidInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code almagest secrets}. */
@Command(name = "secrets", description = "Make the certificates, passwords and API keys of a secured cluster.")
public final class SecretsCommand implements Runnable {
    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "DIR", description = "Where to put them. Give it to every server as --secrets.")
    Path directory;

    @Option(
            names = "--host",
            paramLabel = "HOST",
            split = ",",
            description = "A name or address that clients reach a server by, beside localhost.")
    List<String> hosts = new ArrayList<>();

    @Option(names = "--if-missing", description = "Do nothing if the directory has its secrets already.")
    boolean ifMissing;

    @Override
    public void run() {
        Set<String> names = new LinkedHashSet<>(List.of("localhost", "127.0.0.1", "::1"));
        names.addAll(hosts);
        Map<Secret, String> secrets = NewSecrets.make(names, Instant.now());
        List<String> present = secrets.keySet().stream()
                .map(Secret::fileName)
                .filter(name -> Files.exists(directory.resolve(name)))
                .toList();
        if (ifMissing && present.size() == secrets.size()) {
            return;
        }
        if (!present.isEmpty()) {
            throw new InvalidInputException(
                    directory + " already has " + String.join(", ", present) + "; choose an empty directory");
        }
        try {
            Files.createDirectories(directory);
            for (Map.Entry<Secret, String> secret : secrets.entrySet()) {
                write(secret.getKey(), secret.getValue());
            }
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write to " + directory + " (" + e + ")", e);
        }
        spec.commandLine()
                .getErr()
                .println("Made the secrets in " + directory + ", for " + String.join(", ", names) + ".\n"
                        + "Give servers --secrets " + directory + ", and clients ca.crt and one key.");
    }

    private void write(Secret secret, String text) throws IOException {
        String mode = secret.fileName().endsWith(".crt") ? "rw-r--r--" : "rw-------";
        Path file = Files.createFile(
                directory.resolve(secret.fileName()),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(mode)));
        Files.writeString(file, text);
    }
}
