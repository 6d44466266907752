// The TypeScript types of the functions that native/api/forward.cc makes, by the same rules from the same signatures.

/** @type {Record<string, string | undefined>} */
const HANDLES = {
  'sqlite3*': 'ConnectionSlot',
  'sqlite3_stmt*': 'StatementSlot',
  'sqlite3_value*': 'ValueName',
  'const sqlite3_value*': 'ValueName',
};

/** @type {Record<string, [taken: string, given: string] | undefined>} */
const VALUES = {
  void: ['never', 'void'],
  int: ['number', 'number'],
  unsigned: ['number', 'number'],
  double: ['number', 'number'],
  i64: ['bigint | number', 'bigint'],
  u64: ['bigint | number', 'bigint'],
  Str: ['string | null', 'string | null'],
  'char*': ['never', 'string | null'],
};

/** @param {string} type */
const handleOf = (type) => HANDLES[type] ?? (type.startsWith('sqlite3_') ? 'OtherSlot' : undefined);

/** @param {string} type */
function valueOf(type) {
  const value = VALUES[type];
  if (!value) throw new Error(`forward.cc cannot pass a ${type}`);
  return value;
}

/**
 * One member of an interface for each function of RAW_FORWARDED_SYMBOLS.
 * @param {string} symbols The text of symbols.h.
 */
export function forwardedTypes(symbols) {
  const table = symbols.slice(symbols.indexOf('#define RAW_FORWARDED_SYMBOLS'), symbols.indexOf('#define RAW_WRAPPED'));
  return [...table.matchAll(/X\((\w+), (.+?)\((.*)\)\)/g)].map(([, name, result, list]) => {
    const parameters = list ? list.split(', ') : [];
    const isOut = (/** @type {string} */ type) => type.endsWith('*') && !handleOf(type);
    const taken = parameters.filter((type) => !isOut(type)).map((type) => handleOf(type) ?? valueOf(type)[0]);
    if (!handleOf(parameters[0] ?? '')) taken.unshift('EngineSlot');
    const given = [result, ...parameters.filter(isOut).map((type) => type.slice(0, -1))].map(
      (type) => valueOf(type)[1],
    );
    const returned = given.length === 1 ? given[0] : `[${given.join(', ')}]`;
    return `  ${name}(${taken.map((type, i) => `${'abcde'[i]}: ${type}`).join(', ')}): ${returned};`;
  });
}
