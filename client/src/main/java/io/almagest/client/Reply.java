package io.almagest.client;

/** The outcome of a call that is under way. */
interface Reply<T> {
    /** Waits, and fails as a blocking stub would. */
    T get();

    void cancel();
}
