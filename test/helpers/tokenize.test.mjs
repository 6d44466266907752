import * as raw from 'sqlite-raw';
import { tokenize } from 'sqlite-raw/sql';
import { describe, expect, it } from 'vitest';
import { eachProvider, statement } from '../support/index.mjs';

describe('tokenize', () => {
  it('gives each token as it is written, where it starts, and as a name', () => {
    expect([...tokenize(`SELECT/* ; */'It''s', [A b]."É" -- end`)]).toEqual([
      { text: 'SELECT', index: 0, name: 'select' },
      { text: "'It''s'", index: 13, name: "it's" },
      { text: ',', index: 20, name: ',' },
      { text: '[A b]', index: 22, name: 'a b' },
      { text: '.', index: 27, name: '.' },
      { text: '"É"', index: 28, name: 'É' },
    ]);
  });

  it.each(["'open", '[open', '/* open', '$a(open'])('ends at the end of %s', (sql) => {
    expect([...tokenize(sql)].map(({ text }) => text)).toEqual(sql.startsWith('/*') ? [] : [sql]);
  });

  it('throws a TypeError for what is no string', () => {
    expect(() => [...tokenize(5)]).toThrow('sql must be a string');
  });
});

eachProvider('tokenize', ({ open }) => {
  it('finds the parameters that the engine does', () => {
    const sql = 'select ?1a, :b, @É, $c::d(\';), \'?\' || ":e" from (select 1 ":e")';
    const stmt = statement(open(), sql);
    const names = [1, 2, 3, 4].map((index) => raw.sqlite3_bind_parameter_name(stmt, index));
    expect([...tokenize(sql)].map(({ text }) => text).filter((text) => /^[?:@$]/.test(text))).toEqual(names);
  });
});
