package io.almagest.node.shard;

import io.almagest.index.segment.Segment;
import io.almagest.index.space.Space;
import io.almagest.v1.DataObject;
import java.util.List;
import java.util.Optional;

/** What a search needs of a shard at one position, so that a hit's payload belongs to the value that was measured. */
public interface SearchView extends AutoCloseable {
    Space space();

    /** They stay valid after the view is closed. */
    List<Segment> segments();

    /** The applied log index. */
    long position();

    Optional<DataObject> object(String id);

    @Override
    void close();
}
