package io.almagest.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.cli.analyze.AnalyzeCommand;
import io.almagest.cli.backup.BackupCommand;
import io.almagest.cli.backup.RescueCommand;
import io.almagest.cli.backup.RestoreCommand;
import io.almagest.cli.demo.DemoCommand;
import io.almagest.cli.job.DuplicatesCommand;
import io.almagest.cli.job.ExportCommand;
import io.almagest.cli.job.GraphCommand;
import io.almagest.cli.load.ImportCommand;
import io.almagest.cli.manage.CountCommand;
import io.almagest.cli.manage.CreateCommand;
import io.almagest.cli.manage.DeleteCommand;
import io.almagest.cli.manage.DrainCommand;
import io.almagest.cli.manage.DropCommand;
import io.almagest.cli.manage.GetCommand;
import io.almagest.cli.manage.ListCommand;
import io.almagest.cli.manage.ReindexCommand;
import io.almagest.cli.manage.StatusCommand;
import io.almagest.cli.manage.UpdateCommand;
import io.almagest.cli.options.Environment;
import io.almagest.cli.search.SearchCommand;
import io.almagest.cli.server.CoordinatorCommand;
import io.almagest.cli.server.SecretsCommand;
import io.almagest.cli.server.ServerCommand;
import io.almagest.cli.server.ShardNodeCommand;
import io.almagest.cli.server.StandaloneCommand;
import io.almagest.cli.server.ZooKeeperCommand;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point. */
@Command(
        name = "almagest",
        description = "Exact kNN and range search on a sharded Ptolemaic index.",
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class,
        sortOptions = false,
        usageHelpWidth = 110)
public final class Main implements Environment {
    private static final List<Class<?>> COMMANDS = List.of(
            DemoCommand.class,
            StandaloneCommand.class,
            ZooKeeperCommand.class,
            ShardNodeCommand.class,
            CoordinatorCommand.class,
            SecretsCommand.class,
            CreateCommand.class,
            ImportCommand.class,
            SearchCommand.class,
            DuplicatesCommand.class,
            GraphCommand.class,
            ExportCommand.class,
            AnalyzeCommand.class,
            ReindexCommand.class,
            GetCommand.class,
            DeleteCommand.class,
            CountCommand.class,
            ListCommand.class,
            DropCommand.class,
            UpdateCommand.class,
            StatusCommand.class,
            DrainCommand.class,
            BackupCommand.class,
            RestoreCommand.class,
            RescueCommand.class,
            CommandLine.HelpCommand.class);

    private final Map<String, String> variables;

    private Main(Map<String, String> variables) {
        this.variables = variables;
    }

    @Override
    public Map<String, String> variables() {
        return variables;
    }

    public static void main(String[] arguments) {
        configureProcess(arguments.length > 0 && ServerCommand.NAMES.contains(arguments[0]));
        System.exit(run(arguments, System.getenv(), writer(FileDescriptor.out), writer(FileDescriptor.err)));
    }

    /** Sets up logging and system properties, before the first {@link #run}. */
    public static void configureProcess(boolean server) {
        Logging.configure(server);
        if (!server) {
            // Netty's flight recorder events are slow to load, and no archive of classes can hold them.
            System.getProperties().putIfAbsent("io.grpc.netty.shaded.io.netty.jfr.enabled", "false");
        }
    }

    /** Runs a command line, and returns its exit status. */
    public static int run(String[] arguments, Map<String, String> environment, PrintWriter out, PrintWriter err) {
        CommandLine commandLine = new CommandLine(new Main(environment));
        commandsFor(arguments).forEach(commandLine::addSubcommand);

        int status = commandLine
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setDefaultValueProvider(new EnvironmentDefaults(environment))
                .setParameterExceptionHandler(ExitStatus::ofBadUsage)
                .setExecutionExceptionHandler(ExitStatus::ofFailure)
                .execute(arguments);
        if (out.checkError() && status == ExitStatus.DONE) {
            err.println("almagest: could not write all of the output");
            status = ExitStatus.FAILED;
        }
        err.flush();
        return status;
    }

    /** Only the command that the first argument names, if it names one: picocli is slow to inspect them all. */
    private static List<Class<?>> commandsFor(String[] arguments) {
        for (Class<?> command : COMMANDS) {
            Command about = command.getAnnotation(Command.class);
            if (arguments.length > 0 && about.name().equals(arguments[0]) && !about.helpCommand()) {
                return List.of(command);
            }
        }
        return COMMANDS;
    }

    private static PrintWriter writer(FileDescriptor stream) {
        return new PrintWriter(new BufferedWriter(new OutputStreamWriter(new FileOutputStream(stream), UTF_8)), true);
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            String version = Main.class.getPackage().getImplementationVersion();
            return new String[] {"almagest " + (version == null ? "(unpackaged)" : version)};
        }
    }
}
