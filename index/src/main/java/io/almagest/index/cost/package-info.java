/**
 * The one cost model, by which searches and the choice of pivots decide how much effort is worth spending.
 */
package io.almagest.index.cost;
