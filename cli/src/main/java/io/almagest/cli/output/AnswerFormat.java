package io.almagest.cli.output;

import com.fasterxml.jackson.core.JsonGenerator;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnResponse;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;

/** The ways to print answers. Distances keep every digit, so that one can be given back as a radius. */
public enum AnswerFormat {
    TABLE,
    JSONL,
    CSV;

    /** What a spreadsheet would run as a formula. A signed number is harmless. */
    private static final Pattern FORMULA =
            Pattern.compile("(?![-+]\\d+(\\.\\d+)?\\z)(\\s*[-=+@]|[\\t\\r]).*", Pattern.DOTALL);

    /** Prints answers in the order of their queries. */
    public interface Printer {
        void print(long query, KnnResponse answer);
    }

    public Printer printer(Terminal terminal, boolean severalQueries) {
        return switch (this) {
            case TABLE -> (query, answer) -> printTable(query, answer, severalQueries, terminal);
            case JSONL -> (query, answer) -> terminal.result(Json.render(json -> writeJson(query, answer, json)));
            case CSV -> csvPrinter(terminal);
        };
    }

    private static void printTable(long query, KnnResponse answer, boolean severalQueries, Terminal terminal) {
        if (severalQueries) {
            terminal.result((query == 0 ? "" : "\n") + "query " + query);
        }
        boolean payloads = answer.getHitsList().stream().anyMatch(hit -> hit.getPayloadCount() > 0);
        Table table = new Table("rank", "id", "distance", payloads ? "payload" : "");
        for (int i = 0; i < answer.getHitsCount(); i++) {
            Hit hit = answer.getHits(i);
            table.add(i + 1, hit.getId(), hit.getDistance(), payloadOf(hit));
        }
        table.print(terminal);
        terminal.note(
                Summaries.count(answer.getHitsCount(), "hit") + (answer.getExact() ? ", exact; " : ", not exact; ")
                        + Summaries.count(answer.getStats().getDistanceComputations(), "distance") + " computed for "
                        + Summaries.count(answer.getStats().getObjects(), "object"));
    }

    private static void writeJson(long query, KnnResponse answer, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeNumberField("query", query);
        json.writeArrayFieldStart("hits");
        for (Hit hit : answer.getHitsList()) {
            json.writeStartObject();
            json.writeStringField("id", hit.getId());
            json.writeNumberField("distance", hit.getDistance());
            if (hit.getPayloadCount() > 0) {
                json.writeFieldName("payload");
                JsonOutput.writePayload(json, hit.getPayloadMap());
            }
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeBooleanField("exact", answer.getExact());
        if (answer.getMissingShardsCount() > 0) {
            json.writeArrayFieldStart("missingShards");
            for (int shard : answer.getMissingShardsList()) {
                json.writeNumber(shard);
            }
            json.writeEndArray();
        }
        json.writeObjectFieldStart("stats");
        json.writeNumberField("objects", answer.getStats().getObjects());
        json.writeNumberField("distanceComputations", answer.getStats().getDistanceComputations());
        json.writeNumberField("pivotDistances", answer.getStats().getPivotDistances());
        json.writeEndObject();
        json.writeEndObject();
    }

    private static Printer csvPrinter(Terminal terminal) {
        CsvWriter csv = CsvWriter.builder()
                .lineDelimiter(LineDelimiter.LF)
                .bufferSize(0)
                .build(terminal.out());
        AtomicBoolean headed = new AtomicBoolean();
        return (query, answer) -> {
            if (!headed.getAndSet(true)) {
                csv.writeRecord("query", "rank", "id", "distance", "payload");
            }
            for (int i = 0; i < answer.getHitsCount(); i++) {
                Hit hit = answer.getHits(i);
                String id = FORMULA.matcher(hit.getId()).matches() ? "'" + hit.getId() : hit.getId();
                csv.writeRecord("" + query, "" + (i + 1), id, "" + hit.getDistance(), payloadOf(hit));
            }
        };
    }

    private static String payloadOf(Hit hit) {
        return hit.getPayloadCount() == 0
                ? ""
                : Json.render(json -> JsonOutput.writePayload(json, hit.getPayloadMap()));
    }
}
