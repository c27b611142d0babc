/**
 * Statistics of a distance on a sample: whether it obeys the inequalities that it declares, and how well pivots prune.
 */
package io.almagest.index.analysis;
