package io.almagest.cli.where;

import io.almagest.model.filter.FilterParser;
import java.util.Collection;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** Suggests the field that a mistyped name was meant to be. */
final class FieldSuggester {
    private static final Pattern LIKE_ID = Pattern.compile("(?i)[@_$]*(object[ _.-]?)?ids?_*|key|pk");

    /** Comparing names takes quadratic time, and nobody types a longer one. */
    private static final int MAX_NAME_LENGTH = 128;

    private FieldSuggester() {}

    /**
     * The nearest of some fields or {@code @id}, as a filter spells it. Case is ignored, and one edit is allowed for
     * every three characters.
     */
    static Optional<String> suggest(String typed, Collection<String> fields) {
        if (typed.length() > MAX_NAME_LENGTH) {
            return Optional.empty();
        }
        boolean likeId = LIKE_ID.matcher(typed).matches();
        String folded = typed.toLowerCase(Locale.ROOT);
        Optional<String> nearest = likeId ? Optional.of(FilterParser.ID) : Optional.empty();
        // Only a field that differs in case alone is a better guess than the id.
        int allowed = likeId ? 0 : typed.length() / 3;
        for (String field : fields) {
            if (Math.abs(field.length() - typed.length()) <= allowed) {
                int edits = edits(folded, field.toLowerCase(Locale.ROOT));
                if (edits <= allowed) {
                    nearest = Optional.of(FilterParser.spell(field));
                    allowed = edits - 1;
                }
            }
        }
        return nearest;
    }

    /** The optimal string alignment distance: Levenshtein's, where swapping two neighbours is one edit. */
    private static int edits(String a, String b) {
        int[][] cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    cost[i][j] = i + j;
                    continue;
                }
                int replaced = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                cost[i][j] = Math.min(replaced, 1 + Math.min(cost[i - 1][j], cost[i][j - 1]));
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    cost[i][j] = Math.min(cost[i][j], 1 + cost[i - 2][j - 2]);
                }
            }
        }
        return cost[a.length()][b.length()];
    }
}
