/** The demo command: starts a cluster in this process, loads it, and checks each bound against a scan. */
package io.almagest.cli.demo;
