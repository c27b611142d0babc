package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ShardsUnavailableException;
import io.grpc.StatusRuntimeException;
import org.jspecify.annotations.Nullable;

/**
 * One request, answered part by part. If a replica fails, the queries that have no answer yet start again on others.
 */
abstract sealed class DistributedSearch permits NearestSearch, RangeSearch {
    final SearchCall<?> call;
    final SearchInput input;
    private final PartPlanner planner;
    private @Nullable ScatterGather attempt;

    DistributedSearch(SearchCall<?> call, SearchInput input, PartPlanner planner) {
        this.call = call;
        this.input = input;
        this.planner = planner;
    }

    /** How many queries have been answered. They are the first ones. */
    abstract int answered();

    /** An attempt at a part, which calls {@link #proceed} once it has answered all its queries. */
    abstract ScatterGather attemptAt(Part part);

    /** Ends the call, after the last answer. */
    abstract void finish();

    void start() {
        call.onEnd(this::release);
        planner.planNow().ifPresentOrElse(this::scatter, this::planNextPart);
    }

    private void planNextPart() {
        int firstQuery = answered();
        call.offload(() -> planner.plan(firstQuery), this::scatter);
    }

    private void scatter(Part part) {
        ScatterGather begun = attemptAt(part);
        attempt = begun;
        begun.scatter();
    }

    final void proceed() {
        closeAttempt();
        if (answered() == input.queries().size()) {
            finish();
        } else {
            planNextPart();
        }
    }

    /** Starts again without the replica that failed. Throws the failure if no other would do better. */
    final void failOver(Part part, StatusRuntimeException failure) {
        closeAttempt();
        if (!(failure instanceof ShardsUnavailableException unavailable)) {
            throw failure;
        }
        part.read().recoverFrom(unavailable);
        planNextPart();
    }

    private void closeAttempt() {
        if (attempt != null) {
            attempt.close();
            attempt = null;
        }
    }

    /** Runs when the call ends. */
    void release() {
        closeAttempt();
    }
}
