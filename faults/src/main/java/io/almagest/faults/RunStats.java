package io.almagest.faults;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import java.util.List;
import java.util.Locale;

/** Counts the faults, lost pages and client requests of one run or several. For one thread. */
final class RunStats {
    private final Multiset<Fault> faults = EnumMultiset.create(Fault.class);
    private ClientStats clientStats = ClientStats.NONE;
    private int lostPages;
    private int lostLogPages;

    void count(Fault fault) {
        faults.add(fault);
    }

    void countLostPages(int all, int inRaftLogs) {
        lostPages += all;
        lostLogPages += inRaftLogs;
    }

    void add(ClientStats more) {
        clientStats = clientStats.plus(more);
    }

    void add(RunStats other) {
        faults.addAll(other.faults);
        countLostPages(other.lostPages, other.lostLogPages);
        add(other.clientStats);
    }

    boolean powerCutsLostNothing() {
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
        return powerCuts() == 0
                ? List.of(injected, clientStats.summary())
                : List.of(injected, lost, clientStats.summary());
    }
}
