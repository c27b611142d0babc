package io.almagest.formats.array;

import static java.util.Objects.requireNonNull;

import io.almagest.formats.input.FileSource;
import io.almagest.formats.input.Format;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The header of MNIST's IDX format: two zero bytes, a type, the number of axes, and the length of each. */
public final class IdxHeader {
    private static final Map<Integer, ElementType> TYPES = Map.of(
            0x08,
            ElementType.U1,
            0x09,
            ElementType.I1,
            0x0B,
            ElementType.I2,
            0x0C,
            ElementType.I4,
            0x0D,
            ElementType.F4,
            0x0E,
            ElementType.F8);

    private IdxHeader() {}

    public static boolean matches(byte[] magic) {
        return magic[0] == 0 && magic[1] == 0 && TYPES.containsKey((int) magic[2]) && magic[3] > 0;
    }

    public static Format read(FileSource source) throws IOException {
        try (DataInputStream header = new DataInputStream(source.open().content())) {
            header.skipNBytes(2);
            ElementType type = requireNonNull(TYPES.get(header.readUnsignedByte()));
            List<Long> shape = new ArrayList<>();
            for (int axes = header.readUnsignedByte(); shape.size() < axes; ) {
                shape.add(Integer.toUnsignedLong(header.readInt()));
            }
            return new ArrayFormat(
                    source, new ArrayFormat.Layout(4L + 4L * shape.size(), type, ByteOrder.BIG_ENDIAN, shape, false));
        }
    }
}
