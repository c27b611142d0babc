package io.almagest.coordinator.control;

import io.almagest.coordinator.routing.ReplicaReports;
import io.almagest.stored.v1.WriteCommand;

/** A command that the controller is to send to a shard's leader. */
record LeaderCommand(ReplicaReports.Key shard, String leader, WriteCommand command) {}
