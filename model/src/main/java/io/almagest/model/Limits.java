package io.almagest.model;

import io.almagest.index.space.InvalidInputException;

/** The limits on requests and on the catalog. */
public final class Limits {
    public static final int MESSAGE_BYTES = 32 << 20;

    /** Pages, copies and log entries are cut into pieces of about this size. */
    public static final int CHUNK_BYTES = 1 << 20;

    /** A stream's HTTP/2 flow-control window. It is fixed, because gRPC's automatic tuning adds a ping to every call. */
    public static final int WINDOW_BYTES = 2 << 20;

    /** The flow-control window of one search on one node, within the stream that it shares with other searches. */
    public static final int SEARCH_WINDOW_BYTES = 256 << 10;

    /** A node cuts a search's responses to about this size. It is small, since hundreds of searches may each hold a few. */
    public static final int SEARCH_CHUNK_BYTES = SEARCH_WINDOW_BYTES / 4;

    public static final int OBJECT_BYTES = 1 << 20;
    public static final int OBJECTS_PER_REQUEST = 100_000;
    public static final int QUERIES_PER_BATCH = 10_000;
    public static final int K = 10_000;
    public static final int PAGE_SIZE = 10_000;
    static final int ID_BYTES = 512;
    public static final int REQUEST_ID_BYTES = 128;
    public static final int PAYLOAD_BYTES = 64 << 10;
    public static final int PAYLOAD_DEPTH = 8;
    static final int FILTER_PARTS = 1024;
    public static final int FILTER_DEPTH = 32;
    static final int LISTED_FIELDS = 10_000;
    static final int LISTED_FIELD_BYTES = 1 << 20;
    /** Load shedding starts only beyond this many concurrent searches. */
    public static final int SEARCHES_NEVER_SHED = 32;

    public static final int SHARDS = 256;
    public static final int REPLICAS = 7;
    public static final int COLLECTIONS = 1000;

    private Limits() {}

    /** Returns {@code value}, or throws {@link InvalidInputException} with the range that it must be in. */
    public static int check(String what, int value, int least, int most) {
        if (value < least || value > most) {
            throw new InvalidInputException(what + " is " + value + "; it must be " + least + " to " + most);
        }
        return value;
    }

    /** Returns {@code radius}, or throws {@link InvalidInputException} if it is negative or NaN. */
    public static double checkRadius(double radius) {
        if (!(radius >= 0)) {
            throw new InvalidInputException("the radius is " + radius + "; it must be 0 or more");
        }
        return radius;
    }
}
