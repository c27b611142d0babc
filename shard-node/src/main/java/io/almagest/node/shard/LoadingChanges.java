package io.almagest.node.shard;

import com.google.common.collect.Lists;
import io.almagest.stored.v1.WriteCommand;
import io.almagest.v1.DataObject;
import java.util.HashSet;
import java.util.Set;

/** The ids that are written while an index loads, and so must be indexed again at the end. Guarded by the shard's monitor. */
final class LoadingChanges {

    /** Past this many ids, writes wait for the index to load. */
    private static final int MAX_IDS = 200_000;

    final Set<String> ids = new HashSet<>();

    /** Notes a command's ids. Returns false if it must wait instead: there are too many, or it changes objects that it does not list. */
    boolean tryAdd(WriteCommand command, int splitEpoch) {
        if (command.hasDeleteWhere() || command.getSplitEpoch() > splitEpoch || ids.size() > MAX_IDS) {
            return false;
        }
        ids.addAll(command.getDeletesList());
        ids.addAll(Lists.transform(command.getUpsertsList(), DataObject::getId));
        return true;
    }
}
