package io.almagest.cli.input;

/** A file cannot be read as it is. The message gives the place, the cause and the cure. */
public final class InputException extends RuntimeException {
    InputException(String message) {
        super(message);
    }
}
