package io.almagest.cli.classlist;

import com.google.common.base.Splitter;
import io.almagest.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** Runs the common client commands in one JVM, in its working directory, against the server in its environment. */
final class SampleCommands {
    private static final List<String> COMMANDS = List.of(
            "import points points.csv --distance euclidean --shards 2 --replicas 2",
            "count points",
            "search points --query 0,0 -k 3 --where kind=\"k1\"",
            "search points --id 1 --radius 2 --format csv",
            "search points --queries queries.csv -k 3 --format jsonl",
            "search points --queries queries.csv --radius 2",
            "get points 1",
            "delete points 1",
            "list",
            "status",
            "--help");

    private SampleCommands() {}

    public static void main(String[] arguments) throws IOException {
        writePoints("points.csv", 2000);
        writePoints("queries.csv", 8);

        Main.configureProcess(false);
        PrintWriter out = new PrintWriter(Writer.nullWriter());
        PrintWriter err = new PrintWriter(System.err, true, StandardCharsets.UTF_8);
        for (String command : COMMANDS) {
            int status =
                    Main.run(Splitter.on(' ').splitToList(command).toArray(String[]::new), System.getenv(), out, err);
            if (status != 0) {
                System.exit(status);
            }
        }
        System.exit(0);
    }

    private static void writePoints(String file, int count) throws IOException {
        StringBuilder csv = new StringBuilder("id,x,y,kind\n");
        IntStream.range(0, count).forEach(i -> csv.append(i + "," + i % 50 + "," + i / 50 + ",k" + i % 7 + "\n"));
        Files.writeString(Path.of(file), csv);
    }
}
