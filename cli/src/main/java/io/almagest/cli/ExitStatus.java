package io.almagest.cli;

import com.google.common.base.Throwables;
import io.almagest.cli.output.Terminal;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.StartupException;
import io.almagest.formats.input.InputException;
import io.almagest.index.space.InvalidInputException;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** Turns an exception into a one-line message and an exit status. Only an unexpected one gets a stack trace. */
final class ExitStatus {
    static final int DONE = 0;
    static final int FAILED = 1;
    private static final int BAD_INPUT = 2;

    private static final Set<Status.Code> BAD_INPUT_CODES = EnumSet.of(
            Status.Code.INVALID_ARGUMENT, Status.Code.NOT_FOUND, Status.Code.ALREADY_EXISTS, Status.Code.OUT_OF_RANGE);

    private ExitStatus() {}

    static int ofBadUsage(CommandLine.ParameterException error, String[] arguments) {
        CommandLine command = error.getCommandLine();
        command.getErr()
                .println("almagest: " + String.valueOf(error.getMessage()).replaceFirst("^Error: ", ""));
        if (arguments.length == 0) {
            command.usage(command.getErr());
        } else {
            CommandLine.UnmatchedArgumentException.printSuggestions(error, command.getErr());
            command.getErr().println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
        }
        return BAD_INPUT;
    }

    static int ofFailure(Exception failure, CommandLine command, CommandLine.ParseResult unused) {
        Throwable cause = failure instanceof CommandLine.ExecutionException ? failure.getCause() : failure;
        PrintWriter err = command.getErr();
        if (cause instanceof StatusRuntimeException rpcFailure) {
            err.println("almagest: " + Terminal.printable(describe(rpcFailure, command)));
            return BAD_INPUT_CODES.contains(rpcFailure.getStatus().getCode()) ? BAD_INPUT : FAILED;
        }
        if (cause instanceof InvalidInputException || cause instanceof InputException) {
            boolean skippable = cause instanceof InputException error && error.isSkippable();
            err.println("almagest: " + Terminal.printable(String.valueOf(cause.getMessage()))
                    + (skippable ? " (--skip-bad-rows goes on without such rows)" : ""));
            return BAD_INPUT;
        }
        if (cause instanceof StartupException || cause instanceof UncheckedIOException) {
            err.println("almagest: " + cause.getMessage());
        } else if (cause instanceof OutOfMemoryError) {
            err.println("almagest: out of memory; raise the heap, as in JAVA_OPTS=-Xmx8g");
        } else {
            failure.printStackTrace(err);
        }
        return FAILED;
    }

    private static String describe(StatusRuntimeException failure, CommandLine command) {
        Status status = failure.getStatus();
        CommandLine.Model.OptionSpec server = command.getCommandSpec().findOption("--server");
        Throwable cause = status.getCause();
        if (status.getCode() == Status.Code.UNAVAILABLE
                && server != null
                && ErrorCode.reasonOf(status, failure.getTrailers()).isEmpty()) {
            return "cannot reach a coordinator at " + server.getValue() + " ("
                    + (cause == null
                            ? status.getDescription()
                            : Throwables.getRootCause(cause).getMessage()) + "); " + adviceFor(cause);
        }
        if (status.getCode() == Status.Code.UNAUTHENTICATED) {
            return "the coordinator does not know that API key; correct --api-key-file or ALMAGEST_API_KEY";
        }
        if (status.getCode() == Status.Code.UNIMPLEMENTED && server != null) {
            return "the server at " + server.getValue() + " is no coordinator of this version ("
                    + status.getDescription() + ")";
        }
        return Objects.requireNonNullElse(
                status.getDescription(), status.getCode().toString());
    }

    private static String adviceFor(@Nullable Throwable cause) {
        if (cause instanceof SSLHandshakeException) {
            return "give its authority with --ca, and reach it by a name that its certificate has";
        }
        if (cause instanceof SSLException) {
            return "it seems to have no TLS, so give no API key";
        }
        if (cause instanceof ConnectException
                || cause instanceof UnknownHostException
                || cause instanceof RuntimeException) {
            return "start one with 'almagest standalone --data-dir DIR', or give --server HOST:PORT";
        }
        return "if it is secured, give --api-key-file and --ca";
    }
}
