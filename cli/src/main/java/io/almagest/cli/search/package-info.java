/**
 * The search command, which asks a cluster or a file the same questions and prints the same answers.
 */
package io.almagest.cli.search;
