package io.almagest.integration;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Reads from Linux's /proc the local ports of a process's TCP sockets. */
final class TcpPorts {
    private static final String ESTABLISHED_STATE = "01";
    private static final String LISTEN_STATE = "0A";

    private TcpPorts() {}

    static List<Integer> listening(long pid) throws IOException {
        return inState(LISTEN_STATE, pid);
    }

    static List<Integer> connected(long pid) throws IOException {
        return inState(ESTABLISHED_STATE, pid);
    }

    private static List<Integer> inState(String state, long pid) throws IOException {
        Path process = Path.of("/proc/" + pid);
        Set<String> sockets = new HashSet<>();
        try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(process.resolve("fd"))) {
            for (Path descriptor : descriptors) {
                try {
                    sockets.add(Files.readSymbolicLink(descriptor).toString());
                } catch (NoSuchFileException closedMeanwhile) {
                    // A descriptor that has just been closed does not count.
                }
            }
        }
        List<Integer> ports = new ArrayList<>();
        for (Path table : List.of(process.resolve("net/tcp"), process.resolve("net/tcp6"))) {
            for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
                List<String> columns = Splitter.on(' ').omitEmptyStrings().splitToList(line);
                if (columns.get(3).equals(state) && sockets.contains("socket:[" + columns.get(9) + "]")) {
                    ports.add(Integer.parseInt(columns.get(1).replaceFirst(".*:", ""), 16));
                }
            }
        }
        return ports;
    }
}
