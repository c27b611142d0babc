package io.almagest.cli.job;

import io.almagest.cli.output.Phrases;
import io.almagest.formats.array.VecsFormat;
import io.almagest.formats.csv.CsvOutput;
import io.almagest.formats.json.JsonOutput;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import io.almagest.model.Quoting;
import io.almagest.v1.Hit;
import io.almagest.v1.KnnBatchRequest;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code almagest graph}. */
@Command(
        name = "graph",
        description = {
            "Write the exact k nearest other objects of every object.",
            "As ivecs, row i holds the neighbours of the id i, so the ids must be row numbers."
        })
public final class GraphCommand extends JobCommand {
    private static final Pattern ROW_NUMBER = Pattern.compile("0|[1-9]\\d{0,9}");

    @Option(names = "-k", paramLabel = "K", required = true, description = "Neighbours for each object.")
    int k;

    private long written;

    @Override
    boolean writesIvecs() {
        return true;
    }

    @Override
    String work(Work work) {
        KnnBatchRequest.Builder request = KnnBatchRequest.newBuilder().setK(Limits.check("k", k, 1, Limits.K - 1) + 1);
        where.filter().ifPresent(request::setFilter);
        if (work.layout() == Layout.CSV) {
            work.to().csv("id", "rank", "neighbour", "distance");
        }
        SelfJoin.run(work, request.build(), (object, hits) -> {
            // An object with more than k equals may be missing from its own hits.
            List<Hit> others = hits.stream()
                    .filter(hit -> !hit.getId().equals(object.getId()))
                    .limit(k)
                    .toList();
            switch (work.layout()) {
                case JSONL -> writeJson(object.getId(), others, work.to());
                case CSV -> writeCsv(object.getId(), others, work.to());
                case IVECS -> writeRow(object.getId(), others, work);
            }
            written++;
        });
        if (work.layout() == Layout.IVECS && written != work.count()) {
            throw changed();
        }
        return "wrote the neighbours of " + Phrases.count(written, "object");
    }

    private static void writeJson(String id, List<Hit> neighbours, JobOutput to) {
        to.json(json -> {
            json.writeStartObject();
            json.writeStringField("id", id);
            JsonOutput.writeHits(json, "neighbours", neighbours);
            json.writeEndObject();
        });
    }

    private static void writeCsv(String id, List<Hit> neighbours, JobOutput to) {
        for (int i = 0; i < neighbours.size(); i++) {
            to.csv(
                    CsvOutput.text(id),
                    "" + (i + 1),
                    CsvOutput.text(neighbours.get(i).getId()),
                    "" + neighbours.get(i).getDistance());
        }
    }

    /** Rows are of one length, so each can go to its place as it comes. */
    private void writeRow(String id, List<Hit> neighbours, Work work) {
        if (neighbours.size() != Math.min(k, work.count() - 1)) {
            throw changed();
        }
        ByteBuffer row = VecsFormat.ivecsRow(neighbours.stream()
                .mapToInt(hit -> rowOf(hit.getId(), work.count()))
                .toArray());
        work.to().writeAt((long) rowOf(id, work.count()) * row.remaining(), row);
    }

    private static int rowOf(String id, long rows) {
        if (!ROW_NUMBER.matcher(id).matches() || Long.parseLong(id) >= Math.min(rows, Integer.MAX_VALUE)) {
            throw new InvalidInputException("ivecs needs the ids 0 to " + (rows - 1) + ", but one is "
                    + Quoting.quote(id) + "; write jsonl or csv instead");
        }
        return Integer.parseInt(id);
    }

    private static InvalidInputException changed() {
        return new InvalidInputException(
                "the collection changed while its graph was written; run this again when it is still");
    }
}
