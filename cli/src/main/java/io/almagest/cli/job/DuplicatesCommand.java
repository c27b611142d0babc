package io.almagest.cli.job;

import io.almagest.cli.output.Phrases;
import io.almagest.formats.csv.CsvOutput;
import io.almagest.index.search.Neighbour;
import io.almagest.model.Limits;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import io.almagest.v1.RangeRequest;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code almagest duplicates}. */
@Command(
        name = "duplicates",
        description = "List every pair of objects within a radius, once, with the lesser id first.")
public final class DuplicatesCommand extends JobCommand {
    /** Most objects have fewer neighbours than this, and are done in a batch. The others get a range query each. */
    private static final int FEW = 64;

    @Option(
            names = "--radius",
            paramLabel = "R",
            required = true,
            description = "The greatest distance of a pair; 0 finds equal objects.")
    double radius;

    private long pairs;

    @Override
    String work(Work work) {
        KnnBatchRequest.Builder few = KnnBatchRequest.newBuilder().setK(FEW).setMaxDistance(Limits.checkRadius(radius));
        RangeRequest.Builder all = RangeRequest.newBuilder().setRadius(radius);
        where.filter().ifPresent(few::setFilter);
        where.filter().ifPresent(all::setFilter);
        if (work.layout() == Layout.CSV) {
            work.to().csv("a", "b", "distance");
        }
        SelfJoin.run(work, few.build(), (object, hits) -> {
            Consumer<Hit> writer = hit -> write(object.getId(), hit, work);
            if (hits.size() < FEW) {
                hits.forEach(writer);
            } else {
                work.collection().range(all.setQuery(object.getValue()).build(), writer);
            }
        });
        return "found " + Phrases.count(pairs, "pair") + " among " + Phrases.count(work.count(), "object");
    }

    private void write(String id, Hit other, Work work) {
        if (Neighbour.compareIds(id, other.getId()) >= 0) {
            return;
        }
        pairs++;
        if (work.layout() == Layout.CSV) {
            work.to().csv(CsvOutput.text(id), CsvOutput.text(other.getId()), "" + other.getDistance());
            return;
        }
        work.to().json(json -> {
            json.writeStartObject();
            json.writeStringField("a", id);
            json.writeStringField("b", other.getId());
            json.writeNumberField("distance", other.getDistance());
            json.writeEndObject();
        });
    }
}
