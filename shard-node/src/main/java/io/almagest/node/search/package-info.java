/**
 * A node's side of searching. Searches arrive on a multiplexed stream, and hold no thread: a cheap one runs on the network
 * thread, and the others take turns on a few workers, where those that sweep the same data do so together.
 */
package io.almagest.node.search;
