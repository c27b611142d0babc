package io.almagest.cli.options;

import java.util.Map;
import picocli.CommandLine.Model.CommandSpec;

/**
 * The process's environment variables. Secrets come from here and never from options, which show in the process list.
 */
public interface Environment {
    Map<String, String> variables();

    static Map<String, String> of(CommandSpec command) {
        return ((Environment) command.root().userObject()).variables();
    }
}
