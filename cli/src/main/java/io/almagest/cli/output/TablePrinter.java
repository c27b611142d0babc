package io.almagest.cli.output;

import io.almagest.formats.json.JsonOutput;
import io.almagest.v1.Funnel;
import io.almagest.v1.Hit;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.SearchStats;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Prints results as aligned tables for people to read. */
record TablePrinter(Terminal terminal, boolean severalQueries, RangeOutput output) implements ResultFormat.Printer {
    @Override
    public void print(long query, SearchResult result) {
        if (severalQueries) {
            terminal.bufferResult((query == 0 ? "" : "\n") + "query " + query);
        }
        switch (output) {
            case RANGE_OUTPUT_IDS -> result.ids().forEach(id -> terminal.bufferResult(Terminal.printable(id)));
            case RANGE_OUTPUT_COUNT -> terminal.result(Long.toString(result.count()));
            default -> printHits(result.hits());
        }
        printFunnels(result.stats(), terminal);
        terminal.note(Phrases.count(result.count(), "hit")
                + (result.exact() ? ", exact; " : result.stale() ? ", possibly stale; " : ", not exact; ")
                + Phrases.count(result.stats().getDistanceComputations(), "distance") + " computed for "
                + Phrases.count(result.stats().getObjects(), "object"));
    }

    private void printHits(List<Hit> hits) {
        Table table = new Table(
                "rank", "id", "distance", hits.stream().anyMatch(hit -> hit.getPayloadCount() > 0) ? "payload" : "");
        for (int i = 0; i < hits.size(); i++) {
            table.add(
                    i + 1,
                    hits.get(i).getId(),
                    hits.get(i).getDistance(),
                    JsonOutput.payloadOf(hits.get(i).getPayloadMap()));
        }
        table.print(terminal);
    }

    /**
     * Prints the pruning statistics: a column for each node, and a row for each step from all objects to the distances
     * computed.
     */
    static void printFunnels(SearchStats stats, Terminal terminal) {
        List<Funnel> nodes = stats.getNodesList().stream()
                .sorted(Comparator.comparing(Funnel::getNode))
                .toList();
        if (nodes.isEmpty()) {
            return;
        }
        Table table = new Table(Stream.concat(
                        Stream.of(""), nodes.stream().map(node -> node.getNode().isEmpty() ? "here" : node.getNode()))
                .toArray(String[]::new));
        BiConsumer<String, Function<Funnel, Object>> row = (label, cell) -> table.add(
                Stream.concat(Stream.of(label), nodes.stream().map(cell)).toArray());
        row.accept("blocks pruned", node -> node.getPrunedBlocks() + " of " + node.getBlocks());
        row.accept("objects", Funnel::getObjects);
        row.accept("  in pruned blocks", Funnel::getInPrunedBlocks);
        nodes.stream()
                .flatMap(node -> node.getDroppedMap().keySet().stream())
                .distinct()
                .forEach(bound -> row.accept("  dropped by " + bound, node -> node.getDroppedOrDefault(bound, 0)));
        if (nodes.stream().anyMatch(node -> node.getIncluded() > 0)) {
            row.accept("  included by an upper bound", Funnel::getIncluded);
        }
        row.accept("  distances computed", Funnel::getDistanceComputations);
        row.accept("microseconds", Funnel::getMicroseconds);
        terminal.result("");
        table.print(terminal);
    }
}
