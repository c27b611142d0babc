package io.almagest.faults.check;

/** The ways to read, each with its own promise. */
public enum Mode {
    /** Sees what its coordinator has acknowledged. */
    READ_YOUR_WRITES,

    /** Carries a token for every acknowledged write, and goes to any coordinator. */
    TOKEN,

    STRONG,

    /** Sees any state that an object has had. */
    STALE
}
