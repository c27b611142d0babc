package io.almagest.cli.input;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/** JSON Lines, or one JSON array of the same objects. */
record JsonFormat(Source source, TextEncoding encoding) implements Format {
    @Override
    public Cursor read(InputStream content) throws IOException {
        return new JsonRows(encoding.decode(content), source.path.toString());
    }

    @Override
    public List<String> notes() {
        return encoding.notes();
    }
}
