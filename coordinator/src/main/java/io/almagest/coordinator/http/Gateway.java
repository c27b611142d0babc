package io.almagest.coordinator.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import io.almagest.cluster.http.Exchange;
import io.almagest.cluster.http.HttpErrors;
import io.almagest.cluster.http.Routes;
import io.almagest.cluster.server.ApiKeyInterceptor;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.coordinator.admission.Admission;
import io.almagest.coordinator.admission.MemoryLimiter;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.StatusRuntimeException;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * Serves each RPC as {@code POST /package.Service/Method}. It calls the services through gRPC within this process, so
 * a request meets the same keys, limits and validation. Safe for any thread.
 */
public final class Gateway implements Routes, AutoCloseable {
    private static final String JSON_LINES = "application/x-ndjson";
    private static final JsonFormat.Printer PRINTER =
            JsonFormat.printer().alwaysPrintFieldsWithNoPresence().omittingInsignificantWhitespace();

    private final Map<String, MethodDescriptor<?, ?>> methods = new HashMap<>();
    private final Routes fallback;
    private final MemoryLimiter memory;
    private final Server server;
    private final ManagedChannel channel;

    /** A path that names no RPC goes to {@code fallback}. */
    public Gateway(List<ServerServiceDefinition> services, Admission admission, MemoryLimiter memory, Routes fallback) {
        this.fallback = fallback;
        this.memory = memory;
        services.forEach(service -> service.getServiceDescriptor()
                .getMethods()
                .forEach(method -> methods.put("/" + method.getFullMethodName(), method)));
        String name = InProcessServerBuilder.generateName();
        InProcessServerBuilder builder = InProcessServerBuilder.forName(name).directExecutor();
        admission.serve(services, builder);
        try {
            this.server = builder.build().start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        this.channel = InProcessChannelBuilder.forName(name)
                .directExecutor()
                .disableRetry()
                .build();
    }

    @Override
    public void serve(Exchange exchange) throws IOException {
        MethodDescriptor<?, ?> method = methods.get(exchange.path());
        if (method == null) {
            fallback.serve(exchange);
            return;
        }
        exchange.requireMethod("POST");
        // CSRF protection: a browser sends this type across origins only after a CORS preflight, which is never
        // granted.
        String type = Objects.requireNonNullElse(exchange.header("Content-Type"), "");
        if (!type.toLowerCase(Locale.ROOT).matches("application/json\\s*(;.*)?")) {
            throw ErrorCode.NOT_JSON.because("the request needs the header 'Content-Type: application/json'");
        }
        // Closing the context cancels the call, and so the nodes' work, if the client has disconnected.
        try (Context.CancellableContext context = Context.current().withCancellation();
                MemoryLimiter.Reservation reservation = memory.newReservation()) {
            Context previous = context.attach();
            try {
                forward(method, exchange, reservation, context::close);
            } finally {
                context.detach(previous);
            }
        }
    }

    private <Q, R> void forward(
            MethodDescriptor<Q, R> method, Exchange exchange, MemoryLimiter.Reservation reservation, Runnable cancel)
            throws IOException {
        MethodDescriptor.PrototypeMarshaller<Q> requests =
                (MethodDescriptor.PrototypeMarshaller<Q>) method.getRequestMarshaller();
        Message prototype = (Message) requireNonNull(requests.getMessagePrototype());
        Q request = requests.getMessageClass()
                .cast(JsonRequest.read(exchange.body(), prototype.newBuilderForType(), memory));
        Iterator<R> replies =
                ClientCalls.blockingServerStreamingCall(channelFor(exchange), method, CallOptions.DEFAULT, request);
        boolean streams = !method.getType().serverSendsOneMessage();
        Optional<R> first;
        try {
            // Until the first reply, a failure can still get its HTTP status. The stream of an empty batch has no
            // reply.
            first = exchange.await(
                    () -> streams
                            ? Optional.ofNullable(Iterators.getNext(replies, null))
                            : Optional.ofNullable(Iterators.getOnlyElement(replies)),
                    cancel);
        } catch (StatusRuntimeException failure) {
            exchange.refuse(failure);
            return;
        }
        // The gRPC call's reservation ends with that call, but a slow reader keeps this reply in memory for longer.
        first.ifPresent(reply -> reservation.forceChargeReply(((Message) reply).getSerializedSize()));

        try (Writer out = new BufferedWriter(
                new OutputStreamWriter(streams ? exchange.stream(JSON_LINES) : exchange.reply(Exchange.JSON), UTF_8))) {
            if (first.isPresent()) {
                PRINTER.appendTo((Message) first.get(), out);
                out.write('\n');
            }
            if (streams) {
                printRest(replies, out);
            }
        }
    }

    /** Streams the remaining replies. The HTTP status has been sent, so a failure becomes the last line. */
    private static void printRest(Iterator<?> replies, Writer out) throws IOException {
        try {
            for (out.flush(); replies.hasNext(); out.flush()) {
                PRINTER.appendTo((Message) replies.next(), out);
                out.write('\n');
            }
        } catch (StatusRuntimeException failure) {
            out.write(HttpErrors.json(failure) + "\n");
        }
    }

    private Channel channelFor(Exchange exchange) {
        Metadata headers = new Metadata();
        String authorization = exchange.header("Authorization");
        if (authorization != null) {
            headers.put(ApiKeyInterceptor.HEADER, authorization);
        }
        return ClientInterceptors.intercept(channel, MetadataUtils.newAttachHeadersInterceptor(headers));
    }

    @Override
    public void close() {
        channel.shutdownNow();
        server.shutdownNow();
    }
}
