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
    String runJob(JobContext job) {
        KnnBatchRequest.Builder request = KnnBatchRequest.newBuilder().setK(Limits.check("k", k, 1, Limits.K - 1) + 1);
        where.filter().ifPresent(request::setFilter);
        if (job.format() == OutputFormat.CSV) {
            job.output().csv("id", "rank", "neighbour", "distance");
        }
        new NearestJoin(job.collection(), request.build(), (object, hits) -> write(object.getId(), hits, job))
                .run(job.objects());
        if (job.format() == OutputFormat.IVECS && written != job.count()) {
            throw collectionChanged();
        }
        return "wrote the neighbours of " + Phrases.count(written, "object");
    }

    private void write(String id, List<Hit> hits, JobContext job) {
        // An object with more than k duplicates may be missing from its own hits.
        List<Hit> others =
                hits.stream().filter(hit -> !hit.getId().equals(id)).limit(k).toList();
        switch (job.format()) {
            case JSONL -> writeJson(id, others, job.output());
            case CSV -> writeCsv(id, others, job.output());
            case IVECS -> writeRow(id, others, job);
        }
        written++;
    }

    private static void writeJson(String id, List<Hit> neighbours, JobOutput output) {
        output.json(json -> {
            json.writeStartObject();
            json.writeStringField("id", id);
            JsonOutput.writeHits(json, "neighbours", neighbours);
            json.writeEndObject();
        });
    }

    private static void writeCsv(String id, List<Hit> neighbours, JobOutput output) {
        for (int i = 0; i < neighbours.size(); i++) {
            output.csv(
                    CsvOutput.escape(id),
                    "" + (i + 1),
                    CsvOutput.escape(neighbours.get(i).getId()),
                    "" + neighbours.get(i).getDistance());
        }
    }

    /** Rows have a fixed length, so each is written at its own offset, in whatever order they arrive. */
    private void writeRow(String id, List<Hit> neighbours, JobContext job) {
        if (neighbours.size() != Math.min(k, job.count() - 1)) {
            throw collectionChanged();
        }
        ByteBuffer row = VecsFormat.ivecsRow(neighbours.stream()
                .mapToInt(hit -> rowOf(hit.getId(), job.count()))
                .toArray());
        job.output().writeAt((long) rowOf(id, job.count()) * row.remaining(), row);
    }

    private static int rowOf(String id, long rows) {
        if (!ROW_NUMBER.matcher(id).matches() || Long.parseLong(id) >= Math.min(rows, Integer.MAX_VALUE)) {
            throw new InvalidInputException("ivecs needs the ids 0 to " + (rows - 1) + ", but one is "
                    + Quoting.quote(id) + "; write jsonl or csv instead");
        }
        return Integer.parseInt(id);
    }

    private static InvalidInputException collectionChanged() {
        return new InvalidInputException(
                "the collection changed while its graph was written; run this again when it is still");
    }
}
