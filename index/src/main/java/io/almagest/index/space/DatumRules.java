package io.almagest.index.space;

import java.util.BitSet;
import java.util.stream.Collectors;

/** The limits on each kind of value, whatever the space. Each check throws {@link InvalidInputException}. */
public final class DatumRules {
    public static final int MAX_DIMENSION = 65_536;
    private static final int MAX_CODE_POINTS = 16_384;
    public static final int MAX_MEMBERS = 65_536;
    public static final int MAX_CENTROIDS = 4096;
    public static final int MAX_CENTROID_DIMENSION = 1024;

    private DatumRules() {}

    /** Checks that a value is valid, and of a kind that the space takes. */
    static void check(Datum datum, Space space) {
        if (!space.kinds().contains(datum.kind())) {
            throw new InvalidInputException("the value is " + datum.kind().phrase() + ", but " + space.name()
                    + " takes "
                    + space.kinds().stream().sorted().map(Datum.Kind::phrase).collect(Collectors.joining(" or ")));
        }
        // Java 17 checks that a switch covers every kind only if it is an expression.
        Runnable rules = switch (datum.kind()) {
            case VECTOR -> () -> checkVector((Datum.Dense) datum);
            case TEXT -> () -> checkText(((Datum.Text) datum).text());
            case SET -> () -> checkSet((Datum.Members) datum);
            case BITS -> () -> checkBits((Datum.Bits) datum);
            case SIGNATURE -> () -> checkSignature((Datum.Signature) datum);
        };
        rules.run();
    }

    private static void checkVector(Datum.Dense vector) {
        checkCount("vector", vector.values().length, "values", 1, MAX_DIMENSION);
        checkFinite(vector.values(), "");
    }

    private static void checkText(String text) {
        checkCount("text", text.codePointCount(0, text.length()), "code points", 0, MAX_CODE_POINTS);
    }

    private static void checkSet(Datum.Members set) {
        checkCount("set", set.members().size(), "members", 0, MAX_MEMBERS);
    }

    private static void checkBits(Datum.Bits bits) {
        checkCount("bit string", bits.length(), "bits", 1, MAX_DIMENSION);
        int bytes = (bits.length() + 7) / 8;
        if (bits.data().length != bytes) {
            throw new InvalidInputException(
                    bits.length() + " bits take " + bytes + " bytes, but the data has " + bits.data().length);
        }
        if (BitSet.valueOf(bits.data()).length() > bits.length()) {
            throw new InvalidInputException("the data has a bit set beyond its length of " + bits.length()
                    + "; bits count from the least significant of each byte");
        }
    }

    private static void checkSignature(Datum.Signature signature) {
        checkCount("signature", signature.centroids().length, "centroids", 1, MAX_CENTROIDS);
        checkCount(
                "signature",
                signature.weights().length,
                "weights",
                signature.centroids().length,
                signature.centroids().length);
        checkCount("first centroid", signature.dimension(), "values", 1, MAX_CENTROID_DIMENSION);
        for (int i = 0; i < signature.centroids().length; i++) {
            float[] centroid = signature.centroids()[i];
            if (centroid.length != signature.dimension()) {
                throw new InvalidInputException("centroid " + i + " has " + centroid.length
                        + " values, but the first has " + signature.dimension());
            }
            checkFinite(centroid, " of centroid " + i);
            if (!(signature.weights()[i] >= 0 && Float.isFinite(signature.weights()[i]))) {
                throw new InvalidInputException("centroid " + i + " has the weight "
                        + signature.weights()[i] + "; weights must be finite and not negative");
            }
        }
    }

    private static void checkCount(String whole, int count, String parts, int min, int max) {
        if (count < min || count > max) {
            throw new InvalidInputException(
                    "the " + whole + " has " + count + " " + parts + "; it must have " + min + " to " + max);
        }
    }

    private static void checkFinite(float[] values, String owner) {
        for (int i = 0; i < values.length; i++) {
            if (!Float.isFinite(values[i])) {
                throw new InvalidInputException("the value at position " + i + owner + " is " + values[i]
                        + "; values must be finite as float32, whose range is ±3.4e38");
            }
        }
    }
}
