package io.almagest.cli.job;

import io.almagest.cli.output.Phrases;
import io.almagest.formats.csv.CsvOutput;
import io.almagest.formats.json.JsonOutput;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;

/** {@code almagest export}. */
@Command(
        name = "export",
        description =
                "Write a collection's objects as JSON Lines, which import reads back unchanged, or as CSV for a spreadsheet.")
public final class ExportCommand extends JobCommand {
    @Override
    String work(Work work) {
        if (work.layout() == Layout.CSV) {
            work.to().csv("id", "value", "payload");
        }
        AtomicLong count = new AtomicLong();
        work.objects().forEach(object -> {
            count.incrementAndGet();
            if (work.layout() == Layout.CSV) {
                work.to()
                        .csv(
                                CsvOutput.text(object.getId()),
                                CsvOutput.text(JsonOutput.cellOf(object.getValue())),
                                CsvOutput.text(JsonOutput.payloadOf(object.getPayloadMap())));
            } else {
                work.to().json(json -> JsonOutput.writeObject(json, object));
            }
        });
        return "exported " + Phrases.count(count.get(), "object");
    }
}
