package io.almagest.faults.check;

/** The ways to read, each with its own consistency guarantee. */
public enum ReadMode {
    /** Sees every write that the same coordinator has acknowledged. */
    READ_YOUR_WRITES,

    /** Carries a token for every acknowledged write, and goes to any coordinator. */
    TOKEN,

    /** Sees every acknowledged write, through a read barrier. */
    STRONG,

    /** May see any state that an object has had. */
    STALE
}
