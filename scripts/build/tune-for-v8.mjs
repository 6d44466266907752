// Two changes to a bundle that make it faster, and that Rolldown has no option for.
import MagicString from 'magic-string';

/** A literal with hundreds of fields is a hash table, which V8 turns into a fast object once it is a prototype. */
const MAKE_FAST = 'for (const _ in Object.create(module.exports)) break;';

/** @type {import('rolldown').Plugin} */
export const tuneForV8 = {
  name: 'tune-for-v8',
  renderChunk(code) {
    const edited = new MagicString(code);
    const exported = [];
    for (const node of this.parse(code).body) {
      // A class that is declared with `var` is read anew for every `instanceof`.
      if (node.type === 'VariableDeclaration' && node.declarations[0].init?.type === 'ClassExpression') {
        edited.update(node.start, node.start + node.kind.length, 'const');
      }
      // Assigned one by one, 800 exports take a quarter of the start-up, since each makes a new hidden class.
      if (node.type !== 'ExpressionStatement' || node.expression.type !== 'AssignmentExpression') continue;
      const { left, right } = node.expression;
      if (left.type !== 'MemberExpression' || code.slice(left.object.start, left.object.end) !== 'exports') continue;
      const [name, value] = [left.property, right].map(({ start, end }) => code.slice(start, end));
      exported.push(name === value ? name : `${name}: ${value}`);
      edited.remove(node.start, Math.min(node.end + 1, code.length));
    }
    if (exported.length > 0) edited.append(`\nmodule.exports = {\n${exported.join(',\n')}\n};\n${MAKE_FAST}\n`);
    return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) };
  },
};
