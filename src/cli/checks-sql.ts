// The checks of `doctor --check` on SQL that depends on an engine's version or options.
import { problemOf } from './report.js';
import { expect, lacking, type Check } from './trial.js';

function gives(wanted: unknown, query: string, script = ''): Check {
  return ({ open, ask }) => {
    try {
      expect('the answer', ask(open(script), query), wanted);
    } catch (error) {
      const { message } = problemOf(error);
      throw /^no such (module|function)|syntax error$/.test(message) ? lacking(message) : error;
    }
  };
}

const TABLE = 'create table t(id integer primary key, a); insert into t values (1, 10), (2, 20);';
const CHILD = 'create table child(id references t on delete cascade); insert into child values (1), (2);';

export const SQL_CHECKS: Record<string, Check> = {
  'Foreign keys': gives(
    2,
    'select sum(id) from child',
    `pragma foreign_keys = on; ${TABLE} ${CHILD} delete from t where id = 1`,
  ),
  Upserts: gives(
    11,
    'select a from t',
    `${TABLE} insert into t values (1, 0) on conflict (id) do update set a = a + 1`,
  ),
  'Window functions': gives(30, 'select sum(a) over (order by id) from t order by id desc', TABLE),
  RETURNING: gives(3, 'insert into t(a) values (0) returning id', TABLE),
  JSON: gives(2, `select json_extract('{"a": [1, 2]}', '$.a[1]')`),
  'Math functions': gives(3, 'select sqrt(9)'),
  FTS5: gives(
    1,
    `select rowid from f where f match 'tw*'`,
    `create virtual table f using fts5(a); insert into f values ('one two')`,
  ),
  'R*Tree': gives(
    7,
    'select id from r where low < 2',
    'create virtual table r using rtree(id, low, high); insert into r values (7, 1, 3)',
  ),
};
