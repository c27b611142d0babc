package io.almagest.index.search;

/** An object that a search found. Neighbours are ordered by distance, and then by id as UTF-8 bytes. */
public record Neighbour(String id, double distance) implements Comparable<Neighbour> {
    @Override
    public int compareTo(Neighbour other) {
        return compare(id, distance, other);
    }

    static int compare(String id, double distance, Neighbour other) {
        return distance != other.distance ? Double.compare(distance, other.distance) : compareIds(id, other.id);
    }

    /** UTF-8 sorts by code point, while {@link String#compareTo} puts surrogates before U+E000 to U+FFFF. */
    public static int compareIds(String a, String b) {
        int common = Math.min(a.length(), b.length());
        for (int i = 0; i < common; i++) {
            if (a.charAt(i) != b.charAt(i)) {
                return Integer.compare(a.codePointAt(i), b.codePointAt(i));
            }
        }
        return Integer.compare(a.length(), b.length());
    }
}
