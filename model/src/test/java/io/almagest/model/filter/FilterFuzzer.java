package io.almagest.model.filter;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Verify;
import io.almagest.index.space.InvalidInputException;
import io.almagest.index.term.TermSet;
import io.almagest.model.Conditions;

/** A target for {@code bin/fuzz}: any text is a filter that can be applied, or is refused with a message. */
public final class FilterFuzzer {
    private FilterFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) {
        try {
            Conditions.of(FilterParser.parse(new String(input, UTF_8))).matches("a", TermSet.NONE);
        } catch (InvalidInputException refusal) {
            Verify.verify(
                    refusal.getMessage().matches("(?s)(--where, at character|the filter).*"),
                    "%s names no place",
                    refusal);
        }
    }
}
