package io.almagest.cli.options;

import java.util.Map;
import picocli.CommandLine.Model.CommandSpec;

/** The variables of the process, for the secrets that are never options: those show in a list of processes. */
public interface Environment {
    Map<String, String> variables();

    static Map<String, String> of(CommandSpec command) {
        return ((Environment) command.root().userObject()).variables();
    }
}
