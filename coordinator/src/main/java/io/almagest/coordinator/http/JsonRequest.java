package io.almagest.coordinator.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ascii;
import com.google.common.base.Utf8;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import io.almagest.coordinator.admission.Admission;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.almagest.index.space.InvalidInputException;
import io.almagest.model.Limits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Reads a request in protobuf JSON. Protobuf's parser guesses at malformed text and builds a tree of all of it, so a
 * strict pass goes first, and weighs that tree. For one thread.
 */
final class JsonRequest {
    /** About what the tree takes for each name or value. */
    private static final int TOKEN_BYTES = 96;

    private static final int PIECE_BYTES = 64 << 10;
    private static final int LONGEST_FAULT = 300;
    private static final int HUGE_NUMBERS_KEPT = 64;

    private final MemoryLimiter.Share share;

    /** Where each number beyond float32 is, which protobuf's refusal does not say. */
    private final Map<String, String> hugeNumbers = new HashMap<>();

    private JsonRequest(MemoryLimiter.Share share) {
        this.share = share;
    }

    /** An empty body is an empty request. */
    static Message read(InputStream body, Message.Builder request, MemoryLimiter memory) throws IOException {
        try (MemoryLimiter.Share share = memory.share()) {
            JsonRequest reader = new JsonRequest(share);
            String text = reader.text(body);
            if (!text.isBlank()) {
                reader.merge(text, request);
            }
            return request.build();
        }
    }

    private String text(InputStream body) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (byte[] piece = body.readNBytes(PIECE_BYTES); piece.length > 0; piece = body.readNBytes(PIECE_BYTES)) {
            if (bytes.size() + piece.length > Limits.MESSAGE_BYTES) {
                throw Admission.requestTooLarge();
            }
            share.takeForRequest(3L * piece.length);
            bytes.writeBytes(piece);
        }
        byte[] whole = bytes.toByteArray();
        if (!Utf8.isWellFormed(whole)) {
            throw new InvalidInputException("the body is not in UTF-8");
        }
        return new String(whole, UTF_8);
    }

    private void merge(String text, Message.Builder request) {
        try (JsonReader json = new JsonReader(new StringReader(text))) {
            json.setStrictness(Strictness.STRICT);
            check(json);
            // A strict reader refuses whatever follows the first value.
            var unused = json.peek();
        } catch (IOException e) {
            String fault = String.valueOf(e.getMessage())
                    .lines()
                    .findFirst()
                    .orElse("")
                    .replaceFirst("^Use JsonReader.* to accept ", "");
            throw new InvalidInputException("the body is not JSON: " + shortened(fault));
        }
        try {
            JsonFormat.parser().merge(text, request);
        } catch (InvalidProtocolBufferException e) {
            String fault = String.valueOf(e.getMessage());
            String path = hugeNumbers.get(fault.substring(fault.lastIndexOf(' ') + 1));
            throw new InvalidInputException(
                    "the body is not a valid " + request.getDescriptorForType().getName() + ": " + shortened(fault)
                            + (path == null ? "" : " at " + shortened(path)));
        }
    }

    /** The reader limits the depth. */
    private void check(JsonReader json) throws IOException {
        share.takeForRequest(TOKEN_BYTES);
        switch (json.peek()) {
            case BEGIN_OBJECT -> checkObject(json);
            case BEGIN_ARRAY -> {
                json.beginArray();
                while (json.hasNext()) {
                    check(json);
                }
                json.endArray();
            }
            // Only a string that is read is checked.
            case STRING -> {
                var unused = json.nextString();
            }
            case NUMBER -> noteIfHuge(json.nextString(), json);
            default -> json.skipValue();
        }
    }

    private void checkObject(JsonReader json) throws IOException {
        Set<String> names = new HashSet<>();
        json.beginObject();
        while (json.hasNext()) {
            String name = json.nextName();
            share.takeForRequest(2 * TOKEN_BYTES);

            if (!names.add(name)) {
                throw new InvalidInputException("the body has " + shortened(json.getPath()) + " twice");
            }
            check(json);
        }
        json.endObject();
    }

    private void noteIfHuge(String number, JsonReader json) {
        if (hugeNumbers.size() < HUGE_NUMBERS_KEPT && Float.isInfinite(Float.parseFloat(number))) {
            hugeNumbers.putIfAbsent(number, json.getPreviousPath());
        }
    }

    private static String shortened(String text) {
        return Ascii.truncate(text, LONGEST_FAULT, "...");
    }
}
