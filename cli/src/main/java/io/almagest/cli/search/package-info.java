/** The search command. It runs the same queries against a cluster or a local file, and prints the results alike. */
package io.almagest.cli.search;
