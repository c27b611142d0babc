package io.almagest.coordinator.admission;

import static java.util.Objects.requireNonNull;

import com.google.common.io.ByteStreams;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.DiscardUnknownFieldsParser;
import com.google.protobuf.Message;
import com.google.protobuf.WireFormat;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.model.Limits;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor;
import io.grpc.StatusRuntimeException;
import java.io.IOException;
import java.io.InputStream;

/** Parses a request only once there is room for it: a few bytes on the wire can become a hundred on the heap. */
record WeighingMarshaller<Q>(MethodDescriptor.PrototypeMarshaller<Q> plain) implements MethodDescriptor.Marshaller<Q> {
    /** About what a message, a string or an array takes beside its content. */
    private static final int OBJECT_BYTES = 64;

    private static final int PIECE_BYTES = 64 << 10;

    /** Protobuf's own. */
    private static final int DEEPEST = 100;

    @Override
    public InputStream stream(Q request) {
        return plain.stream(request);
    }

    /** gRPC would turn an exception into UNKNOWN, so a bad request ends its call here and an empty one stands in. */
    @Override
    public Q parse(InputStream stream) {
        RequestMemoryTracer arrival = RequestMemoryTracer.current();
        Q empty = requireNonNull(plain.getMessagePrototype());
        Message prototype = (Message) empty;
        try {
            byte[] bytes = read(stream, arrival);
            weigh(CodedInputStream.newInstance(bytes), prototype.getDescriptorForType(), 0, arrival);
            // Unknown fields would be stored with an object, past the checks on what it holds.
            return plain.getMessageClass()
                    .cast(DiscardUnknownFieldsParser.wrap(prototype.getParserForType())
                            .parseFrom(bytes));
        } catch (IOException e) {
            arrival.refuse(ErrorCode.INVALID_INPUT.because("the request is not a valid "
                    + prototype.getDescriptorForType().getName() + ": " + e.getMessage()));
        } catch (StatusRuntimeException refusal) {
            arrival.refuse(refusal);
        }
        return empty;
    }

    private static byte[] read(InputStream stream, RequestMemoryTracer arrival) throws IOException {
        if (!(stream instanceof KnownLength)) {
            return inflate(stream, arrival);
        }
        // gRPC holds only what comes over the network to the limit.
        if (stream.available() > Limits.MESSAGE_BYTES) {
            throw Admission.requestTooLarge();
        }
        arrival.wasRead();
        arrival.charge(stream.available());
        byte[] bytes = new byte[stream.available()];
        ByteStreams.readFully(stream, bytes);
        return bytes;
    }

    private static byte[] inflate(InputStream stream, RequestMemoryTracer arrival) throws IOException {
        ByteString.Output bytes = ByteString.newOutput();
        for (byte[] piece = stream.readNBytes(PIECE_BYTES); piece.length > 0; piece = stream.readNBytes(PIECE_BYTES)) {
            arrival.charge(2L * piece.length);
            bytes.write(piece);
        }
        arrival.wasRead();
        return bytes.toByteString().toByteArray();
    }

    /** Charges as it goes, so that it stops as soon as the request is too heavy. */
    private static void weigh(CodedInputStream in, Descriptor type, int depth, RequestMemoryTracer arrival)
            throws IOException {
        if (depth >= DEEPEST) {
            throw ErrorCode.INVALID_INPUT.because("the request is nested too deep; the limit is " + Limits.FILTER_DEPTH
                    + " for a filter, and " + Limits.PAYLOAD_DEPTH + " for a payload's lists");
        }

        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
            boolean isObject = field != null && WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED;
            if (isObject && field.getType() == FieldDescriptor.Type.MESSAGE) {
                int outer = in.pushLimit(in.readRawVarint32());
                weigh(in, field.getMessageType(), depth + 1, arrival);
                in.popLimit(outer);
            } else {
                in.skipField(tag);
            }
            if (isObject) {
                arrival.charge(OBJECT_BYTES);
            }
        }
    }
}
