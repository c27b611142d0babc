package io.almagest.index.segment;

/** Small and large merges may run at the same time, so that new objects are indexed promptly even while a long merge runs. */
public enum MergeSize {
    SMALL,
    LARGE
}
