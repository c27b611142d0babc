package io.almagest.node.store;

/** A replica's files have lost something, so that it must not take part in its shard again. */
public final class DamageException extends RuntimeException {
    public DamageException(String message) {
        super(message);
    }

    public DamageException(String message, Throwable cause) {
        super(message + ": " + cause.getMessage(), cause);
    }
}
