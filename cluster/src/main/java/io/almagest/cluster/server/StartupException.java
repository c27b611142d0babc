package io.almagest.cluster.server;

import com.google.common.base.Throwables;

/** A server cannot start, or cannot go on. The message gives the cause and the cure. */
public final class StartupException extends RuntimeException {
    public StartupException(String message) {
        super(message);
    }

    public StartupException(String message, Throwable cause) {
        super(message, cause);
    }

    /** For a port that could not be bound. */
    public static StartupException cannotListen(String host, int port, String option, Throwable cause) {
        String reason = Throwables.getRootCause(cause).getMessage();
        return new StartupException(
                "cannot listen on " + host + ":" + port + " (" + reason + "); choose another " + option + " or --bind",
                cause);
    }
}
