package io.almagest.index.space;

/** A value or setting that cannot be accepted. The message gives the cause in words fit for the user. */
public final class InvalidInputException extends IllegalArgumentException {
    public InvalidInputException(String message) {
        super(message);
    }

    /** Returns the same fault, saying where in a larger input it is. */
    public InvalidInputException at(String place) {
        return new InvalidInputException(place + ": " + getMessage());
    }
}
