/**
 * kNN and range search over segments. Blocks are visited best bound first, their objects filtered, and the survivors
 * measured and handed to a collector, whose radius may shrink as it goes.
 */
package io.almagest.index.search;
