/** What the clients wrote and read, and the checker that says whether a sound store could have answered so. */
package io.almagest.faults.check;
