package io.almagest.cli;

import io.almagest.cli.server.ServerCommand;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/**
 * Takes defaults from the environment, such as {@code --data-dir} from {@code ALMAGEST_DATA_DIR}, for every server
 * option and a few client options.
 */
record EnvironmentDefaults(Map<String, String> environment) implements CommandLine.IDefaultValueProvider {
    @Override
    public @Nullable String defaultValue(CommandLine.Model.ArgSpec argument) {
        if (argument instanceof CommandLine.Model.OptionSpec option
                && !option.usageHelp()
                && !option.versionHelp()
                && (ServerCommand.NAMES.contains(option.command().name())
                        || List.of("--server", "--plugins", "--api-key-file", "--ca")
                                .contains(option.longestName()))) {
            String name = option.longestName().substring(2).replace('-', '_').toUpperCase(Locale.ROOT);
            String value = environment.get("ALMAGEST_" + name);
            return value == null || value.isEmpty() ? null : value;
        }
        return null;
    }
}
