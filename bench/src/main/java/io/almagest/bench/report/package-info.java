/**
 * Results as tables on the terminal, CSV files and SVG plots.
 */
package io.almagest.bench.report;
