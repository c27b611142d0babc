package io.almagest.formats.input;

import com.google.common.base.Splitter;
import io.almagest.index.space.Datum;

/** Parses sets from text. */
public final class MemberSets {
    private MemberSets() {}

    /** Returns the set of the words between spaces and commas. */
    public static Datum parse(String text) {
        return new Datum.Members(
                Splitter.onPattern("[\\s,]+").omitEmptyStrings().splitToList(text));
    }
}
