package io.almagest.index.segment;

import io.almagest.index.space.Point;
import io.almagest.index.term.Terms;

/** What an index holds of an object. */
public record IndexEntry(Point point, Terms terms) {}
