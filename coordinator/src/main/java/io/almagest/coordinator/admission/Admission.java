package io.almagest.coordinator.admission;

import io.almagest.cluster.server.CallMeter;
import io.almagest.cluster.server.ErrorCode;
import io.almagest.cluster.server.KeyCheck;
import io.almagest.cluster.server.ServerContext;
import io.almagest.model.Limits;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerBuilder;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServerStreamTracer;
import io.grpc.ServiceDescriptor;
import io.grpc.StatusRuntimeException;
import io.grpc.health.v1.HealthGrpc;
import java.util.List;

/** The checks that a call passes before a service sees it. gRPC and HTTP share them, and so their limits. */
public final class Admission {
    /** How many calls a coordinator works on at once. */
    public static final int CALLS = 512;

    private final SearchLimit searches = new SearchLimit(System::nanoTime);
    private final MemoryLimiter memory;
    private final ServerContext context;

    public Admission(MemoryLimiter memory, ServerContext context) {
        this.memory = memory;
        this.context = context;
    }

    public static StatusRuntimeException requestTooLarge() {
        return ErrorCode.REQUEST_TOO_LARGE.because(
                "the request is over the limit of " + (Limits.MESSAGE_BYTES >> 20) + " MiB; send less at a time");
    }

    /** Adds services to a server, behind the checks. The last interceptor runs first. */
    public void serve(List<ServerServiceDefinition> services, ServerBuilder<?> server) {
        services.forEach(service -> server.addService(weighed(service)));
        server.addStreamTracerFactory(new ServerStreamTracer.Factory() {
                    @Override
                    public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
                        return new RequestMemoryTracer(
                                memory.share(), !method.startsWith(HealthGrpc.SERVICE_NAME + "/"));
                    }
                })
                .intercept(searches)
                .intercept(new ServerInterceptor() {
                    @Override
                    public <Q, R> ServerCall.Listener<Q> interceptCall(
                            ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
                        return RequestMemoryTracer.current().guard(call, headers, next);
                    }
                })
                .intercept(new KeyCheck(context.security()))
                .intercept(new CallMeter(context.metrics()));
    }

    private static ServerServiceDefinition weighed(ServerServiceDefinition service) {
        List<ServerMethodDefinition<?, ?>> methods = service.getMethods().stream()
                .<ServerMethodDefinition<?, ?>>map(Admission::weighed)
                .toList();
        ServiceDescriptor.Builder descriptor = ServiceDescriptor.newBuilder(
                        service.getServiceDescriptor().getName())
                .setSchemaDescriptor(service.getServiceDescriptor().getSchemaDescriptor());
        methods.forEach(method -> descriptor.addMethod(method.getMethodDescriptor()));
        ServerServiceDefinition.Builder weighed = ServerServiceDefinition.builder(descriptor.build());
        methods.forEach(weighed::addMethod);
        return weighed.build();
    }

    private static <Q, R> ServerMethodDefinition<Q, R> weighed(ServerMethodDefinition<Q, R> definition) {
        MethodDescriptor<Q, R> method = definition.getMethodDescriptor();
        return ServerMethodDefinition.create(
                method.toBuilder()
                        .setRequestMarshaller(new WeighingMarshaller<>(
                                (MethodDescriptor.PrototypeMarshaller<Q>) method.getRequestMarshaller()))
                        .build(),
                definition.getServerCallHandler());
    }
}
