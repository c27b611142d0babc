package io.almagest.index.term;

import io.almagest.index.memory.Arena;
import io.almagest.index.memory.Words;
import java.util.Iterator;

/** Lists of words, one after another, and where each starts. */
record WordLists(Words starts, Words words) {
    static WordLists allocate(int[] lengths, Arena arena) {
        Words starts = arena.allocate(lengths.length + 1);
        for (int i = 0; i < lengths.length; i++) {
            starts.putInt(i + 1, Math.addExact(starts.getInt(i), lengths[i]));
        }
        return new WordLists(starts, arena.allocate(starts.getInt(lengths.length)));
    }

    static WordLists read(Iterator<Words> sections) {
        return new WordLists(sections.next(), sections.next());
    }

    int size() {
        return starts.count() - 1;
    }

    /** Also where the one before it ends. */
    int start(int list) {
        return starts.getInt(list);
    }

    int[] get(int list) {
        int[] members = new int[start(list + 1) - start(list)];
        words.read(start(list), members, 0, members.length);
        return members;
    }

    long totalWords() {
        return (long) starts.count() + words.count();
    }
}
