package io.almagest.bench;

import io.almagest.bench.paper.PaperCommand;
import io.almagest.bench.speed.BoundsCommand;
import io.almagest.bench.speed.CapacityCommand;
import io.almagest.bench.speed.ClusterCommand;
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
            ClusterCommand.class,
            CapacityCommand.class,
            BoundsCommand.class,
            FiltersCommand.class
        })
public final class Bench {
    private Bench() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Bench())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }
}
