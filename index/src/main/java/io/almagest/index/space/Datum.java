package io.almagest.index.space;

import java.util.List;

/** A value as the user gave it. Its arrays must not change once it is handed over. */
@SuppressWarnings("ArrayRecordComponent")
public sealed interface Datum {
    /**
     * The kinds of value. Code that depends on the kind uses a switch expression with no default, so that the compiler
     * finds each place that a new kind must touch.
     */
    enum Kind {
        VECTOR("a vector"),
        TEXT("a text"),
        SET("a set"),
        BITS("a bit string"),
        SIGNATURE("a signature");

        private final String phrase;

        Kind(String phrase) {
            this.phrase = phrase;
        }

        /** The kind's name in a message, with its article. */
        public String phrase() {
            return phrase;
        }
    }

    Kind kind();

    /**
     * The size that all values of a collection must share: the length of a vector, a bit string or a signature's
     * centroids, and 0 for other kinds.
     */
    default int dimension() {
        return 0;
    }

    /** A dense vector. */
    record Dense(float[] values) implements Datum {
        @Override
        public Kind kind() {
            return Kind.VECTOR;
        }

        @Override
        public int dimension() {
            return values.length;
        }
    }

    /** Unicode text. */
    record Text(String text) implements Datum {
        @Override
        public Kind kind() {
            return Kind.TEXT;
        }
    }

    /** A set of strings. A member that is repeated counts once. */
    record Members(List<String> members) implements Datum {
        @Override
        public Kind kind() {
            return Kind.SET;
        }
    }

    /** A bit string. Bit i is bit i mod 8 of byte i / 8, counting from the least significant. */
    record Bits(byte[] data, int length) implements Datum {
        @Override
        public Kind kind() {
            return Kind.BITS;
        }

        @Override
        public int dimension() {
            return length;
        }
    }

    /** Weighted centroids, as many as it takes to describe an object. */
    record Signature(float[] weights, float[][] centroids) implements Datum {
        @Override
        public Kind kind() {
            return Kind.SIGNATURE;
        }

        @Override
        public int dimension() {
            return centroids.length == 0 ? 0 : centroids[0].length;
        }
    }
}
