package io.almagest.index.space;

import java.util.List;

/** A value as the user gave it. Nobody may change its arrays once it is handed over. */
@SuppressWarnings("ArrayRecordComponent")
public sealed interface Datum {
    /** The kinds of value. */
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

        /** Its name in a sentence. */
        public String phrase() {
            return phrase;
        }
    }

    Kind kind();

    /** What all values of a collection must have in common: a length, that of a centroid, or else 0. */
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
