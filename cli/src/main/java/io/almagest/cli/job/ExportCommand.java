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
    String runJob(JobContext job) {
        if (job.format() == OutputFormat.CSV) {
            job.output().csv("id", "value", "payload");
        }
        AtomicLong count = new AtomicLong();
        job.objects().forEach(object -> {
            count.incrementAndGet();
            if (job.format() == OutputFormat.CSV) {
                job.output()
                        .csv(
                                CsvOutput.escape(object.getId()),
                                CsvOutput.escape(JsonOutput.cellOf(object.getValue())),
                                CsvOutput.escape(JsonOutput.payloadOf(object.getPayloadMap())));
            } else {
                job.output().json(json -> JsonOutput.writeObject(json, object));
            }
        });
        return "exported " + Phrases.count(count.get(), "object");
    }
}
