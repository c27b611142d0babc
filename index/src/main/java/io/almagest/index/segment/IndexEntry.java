package io.almagest.index.segment;

import io.almagest.index.space.Point;
import io.almagest.index.term.TermSet;

/** An object as the index takes it: its value as a point, and its payload as terms. */
public record IndexEntry(Point point, TermSet terms) {}
