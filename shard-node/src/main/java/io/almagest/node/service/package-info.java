/**
 * The node protocol: what a coordinator asks of a node's shards. Requests have been validated by then.
 */
package io.almagest.node.service;
