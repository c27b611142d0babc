package io.almagest.formats.array;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import io.almagest.model.Quoting;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The header of NumPy's .npy format, versions 1 to 3: a Python dictionary after a magic string and a length. */
public final class NpyHeader {
    private static final byte[] MAGIC = "\u0093NUMPY".getBytes(ISO_8859_1);
    private static final int MAX_HEADER_BYTES = 10_000;
    private static final Pattern TYPE = Pattern.compile("'descr':\\s*'([<>|=])(b1|[iu][1248]|f[248])'");
    private static final Pattern SHAPE =
            Pattern.compile("'shape':\\s*\\(((?:\\s*\\d{1,18}L?\\s*(?:,|(?=\\)))){1,32})\\s*\\)");
    private static final Pattern FORTRAN_ORDER = Pattern.compile("'fortran_order':\\s*True");

    private NpyHeader() {}

    public static boolean matches(byte[] magic) {
        return Arrays.equals(magic, MAGIC);
    }

    public static Format read(FileSource source) throws IOException {
        byte[] head = source.head(MAX_HEADER_BYTES);
        ByteBuffer fields = ByteBuffer.wrap(Arrays.copyOf(head, 12)).order(ByteOrder.LITTLE_ENDIAN);
        int version = fields.get(6);
        int textStart = version == 1 ? 10 : 12;
        long end = textStart + (version == 1 ? fields.getChar(8) : Integer.toUnsignedLong(fields.getInt(8)));
        if (version < 1 || version > 3 || end > head.length) {
            throw source.error("its .npy header is truncated, damaged or of a version after 3");
        }
        String header = new String(head, textStart, (int) end - textStart, ISO_8859_1);
        Matcher type = TYPE.matcher(header);
        Matcher shape = SHAPE.matcher(header);
        if (!type.find() || !shape.find()) {
            throw source.error(
                    "it must hold an array of integers or floats, but its header is " + Quoting.quote(header.strip()));
        }
        List<Long> axes = Pattern.compile("\\d+")
                .matcher(shape.group(1))
                .results()
                .map(axis -> Long.valueOf(axis.group()))
                .toList();
        return new ArrayFormat(
                source,
                new ArrayFormat.Layout(
                        end,
                        ElementType.valueOf(type.group(2).toUpperCase(Locale.ROOT)),
                        type.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN,
                        axes.size() == 1 ? List.of(1L, axes.get(0)) : axes,
                        axes.size() > 1 && FORTRAN_ORDER.matcher(header).find()));
    }
}
