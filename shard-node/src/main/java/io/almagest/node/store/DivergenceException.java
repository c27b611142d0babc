package io.almagest.node.store;

/** A replica's files are intact, but it has applied different writes from the rest of its shard. */
public final class DivergenceException extends DamageException {
    public DivergenceException(String evidence) {
        super("it has diverged from the other replicas, as release 0.1.0 allowed when addresses changed: " + evidence);
    }
}
