/**
 * Tables, JSON, CSV and progress. Ids and payloads are users' text, and stay text wherever they are shown.
 */
package io.almagest.cli.output;
