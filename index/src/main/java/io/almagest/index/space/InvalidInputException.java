package io.almagest.index.space;

/** A value or setting that cannot be accepted. The message gives the cause in words fit for the user. */
public final class InvalidInputException extends IllegalArgumentException {
    public InvalidInputException(String message) {
        super(message);
    }

    /** Returns this error with its position in a larger input before the message. */
    public InvalidInputException at(String place) {
        return new InvalidInputException(place + ": " + getMessage());
    }
}
