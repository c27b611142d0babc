package io.almagest.cli.where;

import static org.assertj.core.api.Assertions.assertThat;

import io.almagest.client.Almagest;
import io.almagest.cluster.server.ListenAddress;
import io.almagest.v1.CountRequest;
import io.almagest.v1.CountResponse;
import io.almagest.v1.ObjectServiceGrpc;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class KnownFieldsTest {
    /** Holds one object, whose only field is year, and has no ListFields. */
    private static final class OldCoordinator extends ObjectServiceGrpc.ObjectServiceImplBase {
        @Override
        public void count(CountRequest request, StreamObserver<CountResponse> reply) {
            boolean passes =
                    !request.hasFilter() || request.getFilter().getExists().equals("year");
            reply.onNext(CountResponse.newBuilder().setCount(passes ? 1 : 0).build());
            reply.onCompleted();
        }
    }

    @Test
    void aCoordinatorThatCannotListFieldsIsAskedAboutEach() throws IOException {
        Server server = NettyServerBuilder.forAddress(ListenAddress.loopback(0).socketAddress())
                .addService(new OldCoordinator())
                .build()
                .start();
        try (Almagest almagest = Almagest.connect("127.0.0.1:" + server.getPort())) {
            KnownFields known = KnownFields.of(almagest.collection("papers"));

            assertThat(known.isAbsent()).accepts("yaer").rejects("year");
        } finally {
            server.shutdownNow();
        }
    }
}
