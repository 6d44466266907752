// node sql.cjs FILE SQL...: runs each statement, and prints the rows of the last.
const db = require('better-sqlite3')(process.argv[2]);
const results = process.argv.slice(3).map((sql) => {
  const statement = db.prepare(sql);
  return statement.reader ? statement.all() : statement.run();
});
db.close();
console.log(JSON.stringify(results.at(-1)));
