/** The commands that scan a whole collection and stream their results: export, duplicates and graph. */
package io.almagest.cli.job;
