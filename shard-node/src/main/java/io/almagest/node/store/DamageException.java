package io.almagest.node.store;

/** A replica's files have lost data, so it must not take part in its Raft group again. */
public sealed class DamageException extends RuntimeException permits DivergenceException {
    public DamageException(String message) {
        super(message);
    }

    public DamageException(String message, Throwable cause) {
        super(message + ": " + cause.getMessage(), cause);
    }
}
