/**
 * Prints tables, JSON, CSV and progress. Ids and payloads are untrusted text, and are escaped wherever they are shown.
 */
package io.almagest.cli.output;
