package io.almagest.faults;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.server.Threads;
import io.almagest.faults.testbed.ClassArchive;
import io.almagest.faults.testbed.Network;
import io.almagest.faults.testbed.RunLog;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Executes runs, {@code jobs} of them in parallel, and prints their totals. */
final class Campaign {
    private Campaign() {}

    /** Returns the exit status. */
    static int execute(List<Run> runs, int jobs) {
        Stopwatch stopwatch = Stopwatch.createStarted();
        Network.prepare();
        ClassArchive.refresh();
        ExecutorService threads = Executors.newFixedThreadPool(jobs, Threads.named("run"));
        List<Future<Run.Outcome>> started =
                runs.stream().map(run -> threads.submit(run::execute)).toList();
        threads.shutdown();
        List<Run.Outcome> outcomes = started.stream().map(Threads::await).toList();
        long failed = outcomes.stream().filter(outcome -> !outcome.passed()).count();
        if (runs.size() > 1) {
            RunStats total = new RunStats();
            for (Run.Outcome outcome : outcomes) {
                RunLog.info(outcome.run().name() + " " + outcome.verdict());
                total.add(outcome.stats());
            }
            total.summary().forEach(line -> RunLog.info("in all, " + line));
            RunLog.info((runs.size() - failed) + " of " + runs.size() + " runs passed, in "
                    + stopwatch.elapsed().toSeconds() + " s");
        }
        return failed == 0 ? 0 : 1;
    }
}
