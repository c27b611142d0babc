package io.almagest.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Bytes;
import io.almagest.formats.input.ReadOptions;
import io.almagest.formats.json.Json;
import io.almagest.formats.json.JsonOutput;
import io.almagest.v1.DataObject;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;

/** Makes small files and reads them back. */
record Samples(Path directory) {
    Path file(String name, byte[] content) {
        try {
            return Files.write(directory.resolve(name), content);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Path file(String name, String content) {
        return file(name, content.getBytes(UTF_8));
    }

    static final ReadOptions SKIPPING = new ReadOptions(null, null, null, null, null, null, null, null, true, false);

    static ReadOptions options(String idColumn, String columns, Boolean header) {
        return new ReadOptions(idColumn, columns, header, null, null, null, null, null, false, false);
    }

    static List<Row> rows(Path file, ReadOptions options) {
        try (RowReader reader = DataFile.open(file, options).read()) {
            return Stream.generate(reader::next).takeWhile(Objects::nonNull).toList();
        }
    }

    /** Each row as a line of JSON, with single quotes. */
    static List<String> described(Path file, ReadOptions options) {
        return rows(file, options).stream()
                .map(row -> DataObject.newBuilder()
                        .setId(Objects.requireNonNullElse(row.id(), "#" + row.number()))
                        .setValue(row.value())
                        .putAllPayload(row.payload())
                        .build())
                .map(object -> Json.render(json -> JsonOutput.writeObject(json, object))
                        .replace('"', '\''))
                .map(json -> json.replaceFirst(
                                "^\\{'id':'(.*)','value':\\{'vector':\\{'values':(.*?)}}(?:,'payload':(.*))?}$",
                                "$1 $2 $3")
                        .strip())
                .toList();
    }

    static byte[] gzip(byte[] content) throws IOException {
        ByteArrayOutputStream zipped = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
            out.write(content);
        }
        return zipped.toByteArray();
    }

    @SuppressWarnings("ByteBufferBackingArray")
    static byte[] npy(String type, boolean fortran, String shape, ByteBuffer data) {
        String header = "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n"
                .formatted(type, fortran ? "True" : "False", shape);
        return Bytes.concat(
                ("\u0093NUMPY\1\0" + (char) header.length() + "\0" + header).getBytes(ISO_8859_1), data.array());
    }
}
