package io.almagest.cli.search;

import io.almagest.cluster.wire.Queries;
import io.almagest.cluster.wire.Quoting;
import io.almagest.index.bound.Filtering;
import io.almagest.index.space.InvalidInputException;
import java.util.Arrays;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose how a search filters. */
final class BoundOptions {
    @Option(
            names = "--bound",
            paramLabel = "BOUND",
            defaultValue = "auto",
            completionCandidates = Labels.class,
            description = "One of: ${COMPLETION-CANDIDATES} (default: auto). It changes the work, never the answer.")
    String bound;

    @Option(
            names = "--pairs",
            paramLabel = "N|all",
            description = "How many ordered pivot pairs ptolemaic tests (default: as many as pay).")
    @Nullable
    String pairs;

    io.almagest.v1.Bound bound() {
        for (io.almagest.index.bound.Bound known : io.almagest.index.bound.Bound.values()) {
            if (known.label().equalsIgnoreCase(bound)) {
                return Queries.toWire(known);
            }
        }
        throw new InvalidInputException(
                "--bound is " + Quoting.quote(bound) + "; choose one of " + String.join(", ", new Labels()));
    }

    int pairs() {
        if (pairs == null) {
            return Filtering.PAIRS_THAT_PAY;
        }
        if (pairs.equalsIgnoreCase("all")) {
            return Filtering.ALL_PAIRS;
        }
        if (!pairs.matches("[1-9]\\d{0,8}")) {
            throw new InvalidInputException(
                    "--pairs is " + Quoting.quote(pairs) + "; it must be a positive number, or all");
        }
        return Integer.parseInt(pairs);
    }

    static final class Labels implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Arrays.stream(io.almagest.index.bound.Bound.values())
                    .map(io.almagest.index.bound.Bound::label)
                    .iterator();
        }
    }
}
