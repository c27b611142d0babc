package io.almagest.formats.input;

/** A file cannot be read. The message gives the location, the cause and the fix. */
public final class InputException extends RuntimeException {
    private final boolean skippable;

    public InputException(String message) {
        this(message, false);
    }

    /** @param skippable whether the error concerns one row, so that the rows after it can still be read */
    public InputException(String message, boolean skippable) {
        super(message);
        this.skippable = skippable;
    }

    public void throwUnlessSkipped(boolean skipBadRows) {
        if (!skippable || !skipBadRows) {
            throw this;
        }
    }

    /** Whether {@code --skip-bad-rows} would skip this error. */
    public boolean isSkippable() {
        return skippable;
    }
}
