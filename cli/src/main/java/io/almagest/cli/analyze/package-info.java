/**
 * Tells a user whether indexing will pay, before or after they import.
 */
package io.almagest.cli.analyze;
