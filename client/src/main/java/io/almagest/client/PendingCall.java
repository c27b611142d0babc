package io.almagest.client;

/** A call in flight. */
interface PendingCall<T> {
    /** Waits for the result, and throws as a blocking stub would. */
    T get();

    void cancel();
}
