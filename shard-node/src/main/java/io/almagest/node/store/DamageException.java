package io.almagest.node.store;

/** A replica's files have lost something, so that it must not take part in its shard again. */
public sealed class DamageException extends RuntimeException permits DivergenceException {
    public DamageException(String message) {
        super(message);
    }

    public DamageException(String message, Throwable cause) {
        super(message + ": " + cause.getMessage(), cause);
    }
}
