package io.almagest.client;

import io.grpc.Deadline;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The clock that {@link CoordinatorPool} measures deadlines and backs off by. */
interface RetryClock {
    RetryClock SYSTEM = new RetryClock() {
        @Override
        public Deadline deadlineAfter(Duration time) {
            return Deadline.after(time.toNanos(), TimeUnit.NANOSECONDS);
        }

        @Override
        public void sleep(Duration time) throws InterruptedException {
            Thread.sleep(time.toMillis());
        }
    };

    Deadline deadlineAfter(Duration time);

    void sleep(Duration time) throws InterruptedException;
}
