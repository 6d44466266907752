// Full-text search in languages that put no spaces between words. FTS5's own tokenizers take a whole Chinese or Japanese
// sentence for one word, or find nothing shorter than three characters.
//
//   createFts5Tokenizer(db, 'segmenter', segmenter);
//   exec(db, `create virtual table note using fts5(body, tokenize = 'segmenter ja')`);
//
// The word list comes with the JavaScript runtime. After an update that changes it, index the table anew:
// insert into note(note) values ('rebuild').

/**
 * @param {string[]} args The locale, if any.
 * @returns {import('sqlite-raw').Fts5Tokenizer}
 */
export function segmenter([locale = 'en']) {
  const words = new Intl.Segmenter(locale, { granularity: 'word' });
  return function* (text) {
    for (const { segment, index, isWordLike } of words.segment(text)) {
      if (!isWordLike) continue;
      yield { text: segment.normalize('NFKC').toLowerCase(), start: index, end: index + segment.length };
    }
  };
}
