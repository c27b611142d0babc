package io.almagest.bench;

import io.almagest.bench.data.SignaturesCommand;
import io.almagest.bench.paper.PaperCommand;
import io.almagest.bench.speed.BoundsCommand;
import io.almagest.bench.speed.CapacityCommand;
import io.almagest.bench.speed.FiltersCommand;
import io.almagest.bench.speed.SpeedCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point. */
@Command(
        name = "bench",
        description = "Almagest's benchmarks.",
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        subcommands = {
            PaperCommand.class,
            SpeedCommand.class,
            CapacityCommand.class,
            BoundsCommand.class,
            FiltersCommand.class,
            SignaturesCommand.class
        })
public final class Bench {
    private Bench() {}

    public static void main(String[] arguments) {
        CommandLine bench = new CommandLine(new Bench()).setCaseInsensitiveEnumValuesAllowed(true);
        // Set here and not in the annotation, from which every subcommand would inherit it.
        bench.getCommandSpec()
                .usageMessage()
                .footer(
                        "In Python, each with its own --help:",
                        "  growth     Measure a server with a small heap as its data grows, against 0.1.0.",
                        "  workloads  Make the real data sets from packages, and cache them.",
                        "  wire       Measure what a client sees, against 0.1.0 and other servers.");
        System.exit(bench.execute(arguments));
    }
}
