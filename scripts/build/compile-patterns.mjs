// V8 compiles a regular expression when it is first run, again when it is hot, and again for a two-byte string. On
// Node 20 that aborts the process if the stack is nearly full. So in a bundle each literal is evaluated once, and
// compiled in all its forms right then, after a check of the stack that throws the usual RangeError.
import MagicString from 'magic-string';
import { Visitor } from 'rolldown/utils';

/**
 * The arguments take 64 kB of stack. For a subject of over 1,000 characters V8 skips its interpreter. It is made of line
 * ends, since on letters some patterns would backtrack for milliseconds.
 */
const COMPILED = String.raw`
function compiledPattern(pattern) {
  Reflect.apply(() => {}, null, new Array(8192));
  for (const letter of '\n\u2028') letter.repeat(1001).search(pattern);
  return pattern;
}`;

/** @type {import('rolldown').Plugin} */
export const compilePatterns = {
  name: 'compile-patterns',
  renderChunk(code) {
    const edited = new MagicString(code);
    /** @type {string[]} */
    const names = [];
    new Visitor({
      Literal(node) {
        if (!('regex' in node)) return;
        const name = `pattern$${names.length}`;
        names.push(name);
        edited.appendRight(node.start, `(${name} ??= compiledPattern(`).prependLeft(node.end, '))');
      },
    }).visit(this.parse(code));
    if (names.length > 0) edited.append(`\nvar ${names.join(', ')};${COMPILED}\n`);
    return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) };
  },
};
