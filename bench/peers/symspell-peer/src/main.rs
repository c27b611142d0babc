//! Times SymSpell on a file of words and a file of queries, with so many edits and prefixes of some length.
//! Prints the microseconds for each query in the best pass, and then each query's suggestions on a line.

use std::error::Error;
use std::time::{Duration, Instant};
use std::{env, fs};

use symspell_rs::{Suggestion, SymSpell, Verbosity};

const TIMED: Duration = Duration::from_secs(1);

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [words, queries, edits, prefix] = arguments.as_slice() else {
        return Err("usage: symspell-peer WORDS QUERIES EDITS PREFIX".into());
    };
    let edits: usize = edits.parse()?;
    let mut index = SymSpell::new(edits, None, prefix.parse()?, 1);
    for word in fs::read_to_string(words)?.lines() {
        index.create_dictionary_entry(word, 1);
    }

    let queries = fs::read_to_string(queries)?;
    let began = Instant::now();
    let mut best = Duration::MAX;
    let mut answers: Vec<Vec<Suggestion>> = Vec::new();
    while began.elapsed() < TIMED {
        let pass = Instant::now();
        answers = queries
            .lines()
            .map(|query| index.lookup(query, Verbosity::All, edits, &None, None, false))
            .collect();
        best = best.min(pass.elapsed());
    }

    println!("{}", best.as_secs_f64() * 1e6 / answers.len() as f64);
    for suggestions in answers {
        let terms: Vec<String> = suggestions.into_iter().map(|found| found.term).collect();
        println!("{}", terms.join("\t"));
    }
    Ok(())
}
