package io.almagest.coordinator.routing;

import com.google.common.base.Ticker;
import io.almagest.cluster.server.Threads;
import java.time.Duration;

/** The clock that {@link Failover} times out and backs off by. */
class RetryClock extends Ticker {
    @Override
    public long read() {
        return System.nanoTime();
    }

    void sleep(Duration time) {
        Threads.sleep(time);
    }
}
