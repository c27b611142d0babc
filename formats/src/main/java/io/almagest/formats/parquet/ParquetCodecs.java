package io.almagest.formats.parquet;

import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.airlift.compress.zstd.ZstdDecompressor;
import io.almagest.formats.input.FileSource;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;

/** Decompresses Parquet's pages, which Parquet itself can do only through Hadoop. */
record ParquetCodecs(FileSource source) implements CompressionCodecFactory {
    private static final int MAX_PAGE_BYTES = 256 << 20;

    @Override
    public BytesInputDecompressor getDecompressor(CompressionCodecName codec) {
        return new BytesInputDecompressor() {
            @Override
            public BytesInput decompress(BytesInput page, int size) throws IOException {
                if (size > MAX_PAGE_BYTES) {
                    throw source.error("it has a page of " + size + " bytes, over the limit of " + MAX_PAGE_BYTES);
                }
                return codec == CompressionCodecName.UNCOMPRESSED
                        ? page
                        : BytesInput.from(
                                decompressPage(codec, page.toInputStream().readAllBytes(), size));
            }

            @Override
            public void decompress(ByteBuffer page, int pageSize, ByteBuffer into, int size) throws IOException {
                into.put(decompress(BytesInput.from(page.slice(page.position(), pageSize)), size)
                        .toInputStream()
                        .readAllBytes());
            }

            @Override
            public void release() {}
        };
    }

    private byte[] decompressPage(CompressionCodecName codec, byte[] page, int size) throws IOException {
        byte[] decompressed = new byte[size];
        int length = size == 0
                ? 0
                : switch (codec) {
                    case SNAPPY -> new SnappyDecompressor().decompress(page, 0, page.length, decompressed, 0, size);
                    case ZSTD -> new ZstdDecompressor().decompress(page, 0, page.length, decompressed, 0, size);
                    case LZ4_RAW -> new Lz4Decompressor().decompress(page, 0, page.length, decompressed, 0, size);
                    case GZIP -> {
                        try (InputStream content = new GZIPInputStream(new ByteArrayInputStream(page))) {
                            yield content.readNBytes(decompressed, 0, size) + content.readNBytes(1).length;
                        }
                    }
                    default ->
                        throw source.error(
                                "it is compressed with " + codec + "; save it with snappy, zstd, gzip or lz4");
                };
        if (length != size) {
            throw new IOException("a page is not of the size that its header says");
        }
        return decompressed;
    }

    @Override
    public BytesInputCompressor getCompressor(CompressionCodecName codec) {
        throw new UnsupportedOperationException("Parquet is only read");
    }

    @Override
    public void release() {}
}
