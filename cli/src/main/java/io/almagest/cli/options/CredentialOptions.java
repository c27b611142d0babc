package io.almagest.cli.options;

import io.almagest.client.Credentials;
import io.almagest.cluster.security.SecretText;
import io.almagest.index.space.InvalidInputException;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that authenticate a command to a secured cluster. */
final class CredentialOptions {
    private static final String KEY_VARIABLE = "ALMAGEST_API_KEY";

    @Option(
            names = "--api-key-file",
            paramLabel = "FILE",
            description = "Use TLS and this file's first key (default: ALMAGEST_API_KEY_FILE, or the key in "
                    + KEY_VARIABLE + ").")
    @Nullable
    Path keyFile;

    @Option(
            names = "--ca",
            paramLabel = "FILE",
            description =
                    "Trust this authority, such as the cluster's ca.crt (default: ALMAGEST_CA, or those that Java trusts).")
    @Nullable
    Path authority;

    /** Empty for a cluster without security. */
    Optional<Credentials> credentials(Map<String, String> environment) {
        String variable = environment.getOrDefault(KEY_VARIABLE, "");
        if (keyFile == null && variable.isEmpty()) {
            if (authority != null) {
                throw new InvalidInputException("--ca needs an API key; give --api-key-file, or set " + KEY_VARIABLE);
            }
            return Optional.empty();
        }
        SecretText keys = keyFile != null ? SecretText.read(keyFile) : new SecretText(KEY_VARIABLE, variable);
        Credentials credentials = Credentials.apiKey(keys.firstToken());
        try {
            return Optional.of(authority == null ? credentials : credentials.trusting(authority));
        } catch (FileSystemException e) {
            throw new InvalidInputException(
                    "cannot read --ca " + authority + " (" + e.getClass().getSimpleName() + ")");
        } catch (IOException e) {
            throw new InvalidInputException("cannot use --ca: " + e.getMessage());
        }
    }
}
