/** The fault tests, run by {@code bin/faults}: they inject faults into real servers under load, and then check the clients' history. */
package io.almagest.faults;
