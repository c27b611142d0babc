package io.almagest.formats.input;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The encoding of a text file, with a note if it had to be guessed. */
public record TextEncoding(Charset charset, List<String> notes) {
    private static final char BYTE_ORDER_MARK = '\uFEFF';

    public static TextEncoding of(FileSource source, @Nullable Charset given) throws IOException {
        byte[] head = source.head(4096);
        String start = HexFormat.of().formatHex(head, 0, Math.min(4, head.length));
        for (Charset marked :
                List.of(Charset.forName("UTF-32LE"), Charset.forName("UTF-32BE"), UTF_16LE, UTF_16BE, UTF_8)) {
            if (start.startsWith(
                    HexFormat.of().formatHex(String.valueOf(BYTE_ORDER_MARK).getBytes(marked)))) {
                return new TextEncoding(marked, List.of());
            }
        }
        if (given != null) {
            return new TextEncoding(given, List.of());
        }
        long even = zeros(head, 0);
        long odd = zeros(head, 1);
        if (even + odd == 0) {
            return utf8OrWindows(source);
        }
        if (Math.min(even, odd) == 0 && even + odd > head.length / 4) {
            return new TextEncoding(even == 0 ? UTF_16LE : UTF_16BE, List.of());
        }
        throw source.error("it is binary, and not a format that Almagest reads: " + FileTypes.READABLE
                + ". For .fvecs or .bvecs under another name, give --file-type");
    }

    private static long zeros(byte[] bytes, int parity) {
        return IntStream.range(0, bytes.length)
                .filter(i -> i % 2 == parity && bytes[i] == 0)
                .count();
    }

    /**
     * Chooses between UTF-8 and Windows-1252. Reads the whole file, since its first non-ASCII byte may be on the last
     * line.
     */
    private static TextEncoding utf8OrWindows(FileSource source) throws IOException {
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer bytes = ByteBuffer.allocate(1 << 16);
        CharBuffer characters = CharBuffer.allocate(bytes.capacity());
        boolean multibyte = false;
        boolean invalid = false;
        try (InputStream content = source.open().content()) {
            for (boolean end = false; !end; bytes.compact()) {
                int read = content.read(bytes.array(), bytes.position(), bytes.remaining());
                end = read < 0;
                bytes.limit(bytes.position() + Math.max(0, read)).rewind();
                CoderResult result;
                do {
                    int from = bytes.position();
                    result = decoder.decode(bytes, characters.clear(), end);
                    multibyte |= characters.position() != bytes.position() - from;
                    invalid |= result.isError();
                    bytes.position(bytes.position() + (result.isError() ? result.length() : 0));
                } while (result.isError());
            }
        }
        if (invalid && multibyte) {
            throw source.error("it mixes UTF-8 with another encoding; repair it, or choose one with --encoding");
        }
        return invalid
                ? new TextEncoding(
                        Charset.forName("windows-1252"),
                        List.of("encoding: not UTF-8, so read as Windows-1252; --encoding names another"))
                : new TextEncoding(UTF_8, List.of());
    }

    /** Decodes the content, skipping any byte-order mark. Malformed input throws. */
    public BufferedReader decode(InputStream content) throws IOException {
        BufferedReader text = new BufferedReader(new InputStreamReader(content, charset.newDecoder()), 1 << 16);
        do {
            text.mark(1);
        } while (text.read() == BYTE_ORDER_MARK);
        text.reset();
        return text;
    }

    /** The start of the text. */
    public String head(FileSource source, int length) throws IOException {
        try (InputStream content = source.open().content()) {
            Reader text = decode(content);
            CharBuffer head = CharBuffer.allocate(length);
            while (head.hasRemaining() && text.read(head) >= 0) {}
            return head.flip().toString();
        }
    }
}
