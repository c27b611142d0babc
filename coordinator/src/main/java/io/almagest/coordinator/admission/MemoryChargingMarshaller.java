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

/** Charges a request's parsed size before parsing it: a few bytes on the wire can become a hundred on the heap. */
record MemoryChargingMarshaller<Q>(MethodDescriptor.PrototypeMarshaller<Q> delegate)
        implements MethodDescriptor.Marshaller<Q> {
    /** The approximate heap overhead of a message, a string or an array. */
    private static final int OBJECT_BYTES = 64;

    private static final int CHUNK_BYTES = 64 << 10;

    /** Protobuf's own recursion limit. */
    private static final int MAX_DEPTH = 100;

    @Override
    public InputStream stream(Q request) {
        return delegate.stream(request);
    }

    /** gRPC would turn an exception into UNKNOWN, so a bad request is rejected here and an empty one is returned. */
    @Override
    public Q parse(InputStream stream) {
        RequestMemoryTracer tracer = RequestMemoryTracer.current();
        Q empty = requireNonNull(delegate.getMessagePrototype());
        Message prototype = (Message) empty;
        try {
            byte[] bytes = read(stream, tracer);
            chargeParsedSize(CodedInputStream.newInstance(bytes), prototype.getDescriptorForType(), 0, tracer);
            // Unknown fields would be stored with an object, past the checks on what it holds.
            return delegate.getMessageClass()
                    .cast(DiscardUnknownFieldsParser.wrap(prototype.getParserForType())
                            .parseFrom(bytes));
        } catch (IOException e) {
            tracer.reject(ErrorCode.INVALID_INPUT.because("the request is not a valid "
                    + prototype.getDescriptorForType().getName() + ": " + e.getMessage()));
        } catch (StatusRuntimeException rejection) {
            tracer.reject(rejection);
        }
        return empty;
    }

    private static byte[] read(InputStream stream, RequestMemoryTracer tracer) throws IOException {
        if (!(stream instanceof KnownLength)) {
            return inflate(stream, tracer);
        }
        // gRPC enforces the size limit only on network transports, not on the gateway's in-process calls.
        if (stream.available() > Limits.MESSAGE_BYTES) {
            throw Admission.requestTooLarge();
        }
        tracer.releasePinnedBuffers();
        tracer.charge(stream.available());
        byte[] bytes = new byte[stream.available()];
        ByteStreams.readFully(stream, bytes);
        return bytes;
    }

    private static byte[] inflate(InputStream stream, RequestMemoryTracer tracer) throws IOException {
        ByteString.Output bytes = ByteString.newOutput();
        for (byte[] chunk = stream.readNBytes(CHUNK_BYTES); chunk.length > 0; chunk = stream.readNBytes(CHUNK_BYTES)) {
            tracer.charge(2L * chunk.length);
            bytes.write(chunk);
        }
        tracer.releasePinnedBuffers();
        return bytes.toByteString().toByteArray();
    }

    /** Walks the wire format and charges field by field, so that it stops as soon as the request is too large. */
    private static void chargeParsedSize(CodedInputStream in, Descriptor type, int depth, RequestMemoryTracer tracer)
            throws IOException {
        if (depth >= MAX_DEPTH) {
            throw ErrorCode.INVALID_INPUT.because("the request is nested too deep; the limit is " + Limits.FILTER_DEPTH
                    + " for a filter, and " + Limits.PAYLOAD_DEPTH + " for a payload's lists");
        }

        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
            boolean isObject = field != null && WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED;
            if (isObject && field.getType() == FieldDescriptor.Type.MESSAGE) {
                int outer = in.pushLimit(in.readRawVarint32());
                chargeParsedSize(in, field.getMessageType(), depth + 1, tracer);
                in.popLimit(outer);
            } else {
                in.skipField(tag);
            }
            if (isObject) {
                tracer.charge(OBJECT_BYTES);
            }
        }
    }
}
