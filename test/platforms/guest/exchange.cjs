'use strict';
// `write NAME` leaves an encrypted file for each cipher_compatibility in the folder. `read` reports on all that it has.
const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { sqlcipher } = require('@sqlite-raw/sqlcipher');
const raw = require('sqlite-raw');

const [command, folder, name] = process.argv.slice(2);
raw.init(sqlcipher);

function withFile(file, sql) {
  const { db } = raw.check(raw.sqlite3_open(join(folder, file)));
  raw.check(raw.sqlite3_key(db, 'pass é phrase'), db);
  raw.check(raw.sqlite3_exec(db, `pragma cipher_compatibility = ${file[0]}; ${sql}`), db);
  const select = raw.prepare(db, 'select writer, length(filler), (select * from pragma_integrity_check) from secret');
  const row = raw.queryRow(select, [], { as: 'array' });
  raw.sqlite3_finalize(select);
  raw.check(raw.sqlite3_close(db), db);
  return [...row, readFileSync(join(folder, file)).includes(row[0]) ? 'plaintext' : 'encrypted'].join(' ');
}

const fill = `create table secret as select '${name}' writer, randomblob(20000) filler`;
const report =
  command === 'write'
    ? [1, 2, 3, 4].map((compatibility) => withFile(`${compatibility} ${name} 测试.db`, fill))
    : readdirSync(folder).map((file) => withFile(file, ''));
console.log(JSON.stringify(report));
