package io.almagest.formats.input;

/** A file cannot be read as it is. The message gives the place, the cause and the cure. */
public final class InputException extends RuntimeException {
    private final boolean ofOneRow;

    public InputException(String message) {
        this(message, false);
    }

    /** @param ofOneRow whether the rows after it can still be read */
    public InputException(String message, boolean ofOneRow) {
        super(message);
        this.ofOneRow = ofOneRow;
    }

    public void throwUnlessSkipped(boolean skipBadRows) {
        if (!ofOneRow || !skipBadRows) {
            throw this;
        }
    }

    /** Whether {@code --skip-bad-rows} would get past it. */
    public boolean isOfOneRow() {
        return ofOneRow;
    }
}
