package io.almagest.index.space;

/** A value as the user gave it. Nobody may change its arrays once it is handed over. */
public sealed interface Datum {
    /** A dense vector. */
    @SuppressWarnings("ArrayRecordComponent")
    record Dense(float[] values) implements Datum {}
}
