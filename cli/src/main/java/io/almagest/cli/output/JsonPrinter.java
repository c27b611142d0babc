package io.almagest.cli.output;

import com.fasterxml.jackson.core.JsonGenerator;
import io.almagest.formats.json.Json;
import io.almagest.formats.json.JsonOutput;
import io.almagest.v1.Funnel;
import io.almagest.v1.RangeOutput;
import io.almagest.v1.SearchStats;
import java.io.IOException;
import java.util.Map;

/** Prints a line of JSON for each result. Unlike protobuf's JSON, it includes zeros and false. */
record JsonPrinter(Terminal terminal, RangeOutput output) implements ResultFormat.Printer {
    @Override
    public void print(long query, SearchResult result) {
        terminal.bufferResult(Json.render(json -> {
            json.writeStartObject();
            json.writeNumberField("query", query);
            switch (output) {
                case RANGE_OUTPUT_IDS -> Json.array(json, "ids", result.ids(), json::writeString);
                case RANGE_OUTPUT_COUNT -> json.writeNumberField("count", result.count());
                default -> JsonOutput.writeHits(json, "hits", result.hits());
            }
            json.writeBooleanField("exact", result.exact());
            if (result.stale()) {
                json.writeBooleanField("stale", true);
            }
            if (!result.missingShards().isEmpty()) {
                Json.array(json, "missingShards", result.missingShards(), shard -> json.writeNumber(shard));
            }
            write(json, result.stats());
            json.writeEndObject();
        }));
    }

    private static void write(JsonGenerator json, SearchStats stats) throws IOException {
        json.writeObjectFieldStart("stats");
        json.writeNumberField("objects", stats.getObjects());
        json.writeNumberField("distanceComputations", stats.getDistanceComputations());
        json.writeNumberField("pivotDistances", stats.getPivotDistances());
        if (stats.getNodesCount() > 0) {
            Json.array(json, "nodes", stats.getNodesList(), funnel -> write(json, funnel));
        }
        json.writeEndObject();
    }

    private static void write(JsonGenerator json, Funnel funnel) throws IOException {
        json.writeStartObject();
        json.writeStringField("node", funnel.getNode());
        json.writeNumberField("objects", funnel.getObjects());
        json.writeNumberField("inPrunedBlocks", funnel.getInPrunedBlocks());
        json.writeObjectFieldStart("dropped");
        for (Map.Entry<String, Long> bound : funnel.getDroppedMap().entrySet()) {
            json.writeNumberField(bound.getKey(), bound.getValue());
        }
        json.writeEndObject();
        json.writeNumberField("included", funnel.getIncluded());
        json.writeNumberField("distanceComputations", funnel.getDistanceComputations());
        json.writeNumberField("blocks", funnel.getBlocks());
        json.writeNumberField("prunedBlocks", funnel.getPrunedBlocks());
        json.writeNumberField("microseconds", funnel.getMicroseconds());
        json.writeEndObject();
    }
}
