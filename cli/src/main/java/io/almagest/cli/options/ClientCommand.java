package io.almagest.cli.options;

import io.almagest.cli.output.Terminal;
import io.almagest.client.Almagest;
import io.almagest.client.Credentials;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Quoting;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that may talk to a coordinator. */
public abstract class ClientCommand implements Runnable {
    @Spec
    CommandSpec spec;

    @Option(
            names = "--server",
            paramLabel = "HOST:PORT",
            defaultValue = "127.0.0.1:7150",
            description =
                    "The coordinator, or several to fail over between, with commas (default: ALMAGEST_SERVER, or ${DEFAULT-VALUE}).")
    String server;

    @Mixin
    CredentialOptions credentialOptions;

    /** Does the command's work. The connection is made only if it is used. */
    protected abstract void run(Almagest almagest, Terminal terminal);

    @Override
    public final void run() {
        try (ClientTransport transport = new ClientTransport();
                Almagest almagest = connect(transport)) {
            run(
                    almagest,
                    new Terminal(spec.commandLine().getOut(), spec.commandLine().getErr()));
        }
    }

    protected static void exactlyOne(@Nullable Object first, @Nullable Object second, String choice) {
        if ((first == null) == (second == null)) {
            throw new InvalidInputException("give " + choice + (first == null ? "" : ", not both"));
        }
    }

    private Almagest connect(ClientTransport transport) {
        Optional<Credentials> credentials = credentialOptions.credentials(Environment.of(spec));
        try {
            return Almagest.connect(server, credentials.orElse(null), transport::configure);
        } catch (IllegalArgumentException e) {
            throw new InvalidInputException(
                    "--server is " + Quoting.quote(server) + "; it must be HOST:PORT[,HOST:PORT...]");
        }
    }
}
