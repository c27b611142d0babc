/** The HTTP port of every server: health, metrics, and the access check in front of whatever else it serves. */
package io.almagest.cluster.http;
