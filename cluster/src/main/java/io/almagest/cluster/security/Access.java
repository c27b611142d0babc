package io.almagest.cluster.security;

import java.util.Locale;

/** What a caller may do. Each level includes those before it. */
public enum Access {
    NONE,
    METRICS,
    READ_ONLY,
    READ_WRITE;

    public boolean includes(Access other) {
        return compareTo(other) >= 0;
    }

    /** The level's name as error messages spell it. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
