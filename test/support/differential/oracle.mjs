// Compiles oracle.c when it has changed, and sends calls through it.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const source = fileURLToPath(new URL('oracle.c', import.meta.url));
const cache = fileURLToPath(new URL('../../../node_modules/.cache/sqlite-raw-test', import.meta.url));

function compile() {
  const hash = createHash('sha256').update(readFileSync(source)).digest('hex').slice(0, 16);
  const program = join(cache, `oracle-${hash}`);
  if (!existsSync(program)) {
    mkdirSync(cache, { recursive: true });
    const partial = `${program}.${process.pid}`;
    execFileSync(process.env.CC ?? 'cc', ['-O1', '-Wall', '-Wextra', '-Werror', source, '-o', partial, '-ldl']);
    renameSync(partial, program);
  }
  return program;
}

function encode({ name, slot = 0, index = 0, value = '' }) {
  let bytes;
  if (name === 'bind_double') bytes = Float64Array.of(value).buffer;
  else bytes = value instanceof Uint8Array ? value : String(value);
  return `${name} ${slot} ${index} x${Buffer.from(bytes).toString('hex')}\n`;
}

const bytesOf = (hex) => new Uint8Array(Buffer.from(hex, 'hex'));

const decoders = {
  n: () => null,
  i: Number,
  l: BigInt,
  d: (hex) => new Float64Array(bytesOf(hex).buffer)[0],
  t: (hex) => Buffer.from(hex, 'hex').toString(),
  b: bytesOf,
};

function decode(line) {
  const [, ...tokens] = line.split(' ');
  return tokens.map((token) => decoders[token[0]](token.slice(1)));
}

let program;

/** Makes the calls `{ name, slot, index, value }` in C on a new in-memory database. Each gives a list of values. */
export function callInC(library, calls) {
  program ??= compile();
  const input = calls.map(encode).join('');
  const output = execFileSync(program, [library], { input, encoding: 'latin1', maxBuffer: 2 ** 29 });
  return output.split('\n').slice(0, -1).map(decode);
}
