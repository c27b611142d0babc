package io.almagest.bench.speed;

import io.almagest.index.space.Datum;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.MultiTerms;
import org.apache.lucene.index.Terms;
import org.apache.lucene.index.TermsEnum;
import org.apache.lucene.search.FuzzyQuery;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.automaton.LevenshteinAutomata;

/** A peer for words: Lucene's Levenshtein automaton, intersected with the term dictionary of one segment in memory. */
final class LuceneAutomaton {
    static final int MAX_EDITS = LevenshteinAutomata.MAXIMUM_SUPPORTED_DISTANCE;

    private static final String FIELD = "word";

    private final Terms terms;

    LuceneAutomaton(List<Datum> words) throws IOException {
        Directory directory = new ByteBuffersDirectory();
        try (IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig())) {
            for (Datum word : words) {
                writer.addDocument(List.of(new StringField(FIELD, ((Datum.Text) word).text(), Field.Store.NO)));
            }
            writer.forceMerge(1);
        }
        this.terms = MultiTerms.getTerms(DirectoryReader.open(directory), FIELD);
    }

    /** The words within so many edits, each as often as it was given. */
    List<String> within(Datum query, int edits) {
        List<String> found = new ArrayList<>();
        try {
            TermsEnum matches =
                    terms.intersect(FuzzyQuery.getFuzzyAutomaton(((Datum.Text) query).text(), edits, 0, false), null);
            for (BytesRef word = matches.next(); word != null; word = matches.next()) {
                for (int copy = 0; copy < matches.docFreq(); copy++) {
                    found.add(word.utf8ToString());
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return found;
    }
}
