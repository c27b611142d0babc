/** The history of the clients' writes and reads, and the checker that tests it against the consistency guarantees. */
package io.almagest.faults.check;
