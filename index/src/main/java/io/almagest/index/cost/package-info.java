/**
 * Estimates of what each step of a search costs, by which searches and the choice of pivots decide how much effort to spend.
 */
package io.almagest.index.cost;
