package io.almagest.cluster.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.almagest.index.space.InvalidInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The text of one secret, and the name of the file or variable that it came from. */
public final class SecretText {
    private static final int MAX_BYTES = 1 << 20;
    private static final int MIN_TOKEN_LENGTH = 16;

    private final String origin;
    private final String text;

    public SecretText(String origin, String text) {
        this.origin = origin;
        this.text = text;
    }

    /** Reads UTF-8, or the UTF-16 that PowerShell saves. */
    public static SecretText read(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_BYTES + 1);
            if (bytes.length > MAX_BYTES) {
                throw new InvalidInputException(file + " is over the limit of 1 MiB for a secret");
            }
            boolean utf16 = bytes.length > 1 && (bytes[0] & 0xFE) == 0xFE;
            String text = new String(bytes, utf16 ? StandardCharsets.UTF_16 : UTF_8);
            return new SecretText(file.toString(), text.startsWith("\uFEFF") ? text.substring(1) : text);
        } catch (IOException e) {
            throw new InvalidInputException(
                    "cannot read " + file + " (" + e.getClass().getSimpleName() + ")");
        }
    }

    /** The secret's keys or passwords, one on each line that is neither blank nor a {@code #} comment. */
    List<String> tokens() {
        List<String> lines = text.lines().map(String::strip).toList();
        List<String> tokens = new ArrayList<>();
        for (int i = 0; i < lines.size(); i++) {
            String line = lines.get(i);
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            if (!line.matches("[A-Za-z0-9._~+/=-]{" + MIN_TOKEN_LENGTH + ",512}")) {
                throw invalid("must hold " + MIN_TOKEN_LENGTH
                        + " to 512 of A-Z a-z 0-9 . _ ~ + / = - on each line, but line " + (i + 1) + " does not");
            }
            tokens.add(line);
        }
        return tokens;
    }

    /** The first key or password. Throws if there is none. */
    public String firstToken() {
        return tokens().stream().findFirst().orElseThrow(() -> invalid("is empty"));
    }

    String text() {
        return text;
    }

    InvalidInputException invalid(String problem) {
        return new InvalidInputException(origin + " " + problem);
    }

    @Override
    public String toString() {
        return origin;
    }
}
