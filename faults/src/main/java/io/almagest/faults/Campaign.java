package io.almagest.faults;

import com.google.common.base.Stopwatch;
import io.almagest.cluster.server.Threads;
import io.almagest.faults.testbed.ClassArchive;
import io.almagest.faults.testbed.Journal;
import io.almagest.faults.testbed.Network;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Plays runs, some at a time, and sums them up. */
final class Campaign {
    private Campaign() {}

    /** Returns the exit status. */
    static int play(List<Run> runs, int jobs) {
        Stopwatch taken = Stopwatch.createStarted();
        Network.prepare();
        ClassArchive.refresh();
        ExecutorService threads = Executors.newFixedThreadPool(jobs, Threads.named("run"));
        List<Future<Run.Outcome>> started =
                runs.stream().map(run -> threads.submit(run::play)).toList();
        threads.shutdown();
        List<Run.Outcome> outcomes = started.stream().map(Threads::await).toList();
        long failed = outcomes.stream().filter(outcome -> !outcome.passed()).count();
        if (runs.size() > 1) {
            Tally total = new Tally();
            for (Run.Outcome outcome : outcomes) {
                Journal.say(outcome.run().name() + " " + outcome.verdict());
                total.add(outcome.tally());
            }
            total.summary().forEach(line -> Journal.say("in all, " + line));
            Journal.say((runs.size() - failed) + " of " + runs.size() + " runs passed, in "
                    + taken.elapsed().toSeconds() + " s");
        }
        return failed == 0 ? 0 : 1;
    }
}
