package io.almagest.cli.job;

import io.almagest.cli.output.Phrases;
import io.almagest.formats.csv.CsvOutput;
import io.almagest.index.search.Neighbour;
import io.almagest.model.Limits;
import io.almagest.v1.Hit;
import io.almagest.v1.RangeRequest;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code almagest duplicates}. */
@Command(
        name = "duplicates",
        description = "List every pair of objects within a radius, once, with the lesser id first.")
public final class DuplicatesCommand extends JobCommand {
    @Option(
            names = "--radius",
            paramLabel = "R",
            required = true,
            description = "The greatest distance of a pair; 0 finds equal objects.")
    double radius;

    private long pairs;

    @Override
    String runJob(JobContext job) {
        RangeRequest.Builder range = RangeRequest.newBuilder().setRadius(Limits.checkRadius(radius));
        where.filter().ifPresent(range::setFilter);
        if (job.format() == OutputFormat.CSV) {
            job.output().csv("a", "b", "distance");
        }
        new RangeJoin(job.collection(), range.build(), (object, hit) -> write(object.getId(), hit, job))
                .run(job.objects());
        return "found " + Phrases.count(pairs, "pair") + " among " + Phrases.count(job.count(), "object");
    }

    private void write(String id, Hit other, JobContext job) {
        if (Neighbour.compareIds(id, other.getId()) >= 0) {
            return;
        }
        pairs++;
        if (job.format() == OutputFormat.CSV) {
            job.output().csv(CsvOutput.escape(id), CsvOutput.escape(other.getId()), "" + other.getDistance());
            return;
        }
        job.output().json(json -> {
            json.writeStartObject();
            json.writeStringField("a", id);
            json.writeStringField("b", other.getId());
            json.writeNumberField("distance", other.getDistance());
            json.writeEndObject();
        });
    }
}
