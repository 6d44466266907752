// Changes to a bundle that make it faster, and that Rolldown has no option for.
import MagicString from 'magic-string';

/** A literal with hundreds of fields is a hash table, which V8 turns into a fast object once it is a prototype. */
const MAKE_FAST = 'for (const _ in Object.create(module.exports)) break;';

/** @type {import('rolldown').Plugin} */
export const tuneForV8 = {
  name: 'tune-for-v8',
  renderChunk(code) {
    const edited = new MagicString(code);
    const exported = [];
    /** @type {Map<string, number>} */
    const mentions = new Map();
    for (const [name] of code.matchAll(/\bSQLITE_\w+/g)) mentions.set(name, (mentions.get(name) ?? 0) + 1);
    /** @type {Map<string, string>} */
    const inlined = new Map();
    for (const node of this.parse(code).body) {
      // Most of SQLite's constants are only declared and exported. As variables they take a twentieth of the start-up.
      const constant =
        node.type === 'VariableDeclaration' && /^const (\w+) = (\d+);$/.exec(code.slice(node.start, node.end));
      if (constant && mentions.get(constant[1]) === 3 && code.includes(`exports.${constant[1]} = ${constant[1]};`)) {
        inlined.set(constant[1], constant[2]);
        edited.remove(node.start, node.end + 1);
      }
      // A class that is declared with `var` is read anew for every `instanceof`.
      if (node.type === 'VariableDeclaration' && node.declarations[0].init?.type === 'ClassExpression') {
        edited.update(node.start, node.start + node.kind.length, 'const');
      }
      // After one `import * as`, the whole bundle would reach the core through 800 getters.
      if (code.startsWith('sqlite_raw = __toESM(', node.start)) edited.remove(node.start, node.end + 1);
      // Assigned one by one, 800 exports take a quarter of the start-up, since each makes a new hidden class.
      if (node.type !== 'ExpressionStatement' || node.expression.type !== 'AssignmentExpression') continue;
      const { left, right } = node.expression;
      if (left.type !== 'MemberExpression' || code.slice(left.object.start, left.object.end) !== 'exports') continue;
      const [name, value] = [left.property, right].map(({ start, end }) => code.slice(start, end));
      exported.push(name === value && !inlined.has(name) ? name : `${name}: ${inlined.get(value) ?? value}`);
      edited.remove(node.start, Math.min(node.end + 1, code.length));
    }
    if (exported.length > 0) edited.append(`\nmodule.exports = {\n${exported.join(',\n')}\n};\n${MAKE_FAST}\n`);
    return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) };
  },
};
