package io.almagest.index.pivot;

/**
 * Data that one bound derives from the pivot distances and keeps in each segment, beside the {@link PivotTable}. A bound
 * brings one by adding its format to {@link TableBuilder#FORMATS}. Immutable.
 */
public interface BoundTable {}
