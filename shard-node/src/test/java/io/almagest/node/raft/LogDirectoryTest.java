package io.almagest.node.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.almagest.node.store.DamageException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A member of a larger group whose vote file Ratis has emptied, as it does on a full disk. */
class LogDirectoryTest {
    private static final String VOTE = "term=5\nvotedFor=other\n";

    @TempDir
    Path group;

    private LogDirectory log;
    private Path voteFile;

    @BeforeEach
    void voteTwiceAndLoseTheFile() throws IOException {
        log = new LogDirectory(group);
        voteFile = Files.createDirectory(log.current()).resolve("raft-meta");
        Files.writeString(voteFile, "term=4\nvotedFor=self\n");
        log.syncVote();
        Files.writeString(voteFile, VOTE);
        log.syncVote();
        Files.writeString(voteFile, "");
    }

    @Test
    void itSendsNoVoteAndThenReopensWithTheLastThatItSent() throws IOException {
        assertThatThrownBy(log::syncVote).hasMessageContaining("could not be written");

        log.restoreTerm(5, "self", false);

        assertThat(voteFile).hasContent(VOTE);
    }

    @Test
    void itsTermIsStillRaisedToThatOfItsLog() throws IOException {
        log.restoreTerm(6, "self", false);

        assertThat(voteFile).hasContent("term=6\nvotedFor=self\n");
    }

    @Test
    void itDoesNotGoBackToBeforeAnElectionThatItWon() throws IOException {
        log.syncOwnVote();

        assertThatThrownBy(() -> log.restoreTerm(5, "self", false)).isInstanceOf(DamageException.class);
    }

    @Test
    void itIsDamagedIfTheCopyIsToo() throws IOException {
        Files.writeString(group.resolve("vote"), VOTE);

        assertThatThrownBy(() -> log.restoreTerm(5, "self", false)).isInstanceOf(DamageException.class);
    }
}
