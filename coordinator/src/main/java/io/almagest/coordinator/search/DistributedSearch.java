package io.almagest.coordinator.search;

import io.almagest.coordinator.routing.ShardsUnavailableException;
import io.grpc.StatusRuntimeException;
import org.jspecify.annotations.Nullable;

/**
 * One request, answered sub-batch by sub-batch. If a replica fails, the queries that have no answer yet start again on others.
 */
abstract sealed class DistributedSearch permits NearestSearch, RangeSearch {
    final SearchCall<?> call;
    final SearchInput input;
    private final SubBatchPlanner planner;
    private @Nullable ScatterGather attempt;

    DistributedSearch(SearchCall<?> call, SearchInput input, SubBatchPlanner planner) {
        this.call = call;
        this.input = input;
        this.planner = planner;
    }

    /** How many queries have been answered. They are the first ones. */
    abstract int answered();

    boolean hasResults() {
        return answered() > 0;
    }

    /** An attempt at a sub-batch, which calls {@link #proceed} once it has answered all its queries. */
    abstract ScatterGather attemptAt(SubBatch subBatch);

    /** Ends the call, after the last answer. */
    abstract void finish();

    void start() {
        call.onEnd(this::release);
        planner.planNow().ifPresentOrElse(this::scatter, this::planNextSubBatch);
    }

    private void planNextSubBatch() {
        int firstQuery = answered();
        boolean hasResults = hasResults();
        call.offload(() -> planner.plan(firstQuery, hasResults), this::scatter);
    }

    private void scatter(SubBatch subBatch) {
        ScatterGather begun = attemptAt(subBatch);
        attempt = begun;
        begun.scatter();
    }

    final void proceed() {
        closeAttempt();
        if (answered() == input.queries().size()) {
            finish();
        } else {
            planner.forgetFailures();
            planNextSubBatch();
        }
    }

    /** Starts again without the replica that failed. Throws the failure if no other would do better. */
    final void failOver(SubBatch subBatch, StatusRuntimeException failure) {
        closeAttempt();
        if (!(failure instanceof ShardsUnavailableException unavailable)) {
            throw failure;
        }
        subBatch.read().recoverFrom(unavailable);
        planNextSubBatch();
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
