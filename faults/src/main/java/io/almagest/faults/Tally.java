package io.almagest.faults;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import java.util.List;
import java.util.Locale;

/** What one run, or several, injected and checked. For one thread. */
final class Tally {
    private final Multiset<Fault> faults = EnumMultiset.create(Fault.class);
    private Traffic traffic = Traffic.NONE;
    private int lostPages;
    private int lostLogPages;

    void count(Fault fault) {
        faults.add(fault);
    }

    void countLostPages(int all, int inRaftLogs) {
        lostPages += all;
        lostLogPages += inRaftLogs;
    }

    void add(Traffic more) {
        traffic = traffic.plus(more);
    }

    void add(Tally other) {
        faults.addAll(other.faults);
        countLostPages(other.lostPages, other.lostLogPages);
        add(other.traffic);
    }

    boolean cutPowerInVain() {
        return powerCuts() > 0 && lostPages == 0;
    }

    private int powerCuts() {
        return faults.count(Fault.POWER_CUT_NODE) + faults.count(Fault.POWER_CUT_ALL);
    }

    List<String> summary() {
        String injected = faults.size() + " faults: " + faults;
        String lost = String.format(
                Locale.ROOT,
                "%d power cuts lost %,d unsynced pages, %,d of them in Raft logs",
                powerCuts(),
                lostPages,
                lostLogPages);
        return powerCuts() == 0 ? List.of(injected, traffic.summary()) : List.of(injected, lost, traffic.summary());
    }
}
