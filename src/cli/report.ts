// What the doctor finds, and its form as text. With --json it is printed as it is, so add fields and change none.

export interface Problem {
  code: string;
  /** The cause and the fix. */
  message: string;
}

export interface EngineFacts {
  path: string;
  version: string;
  /** The codec and its version, or `null` for an engine that cannot encrypt. */
  encryption: string | null;
  /** The SQLITE_ENABLE_* options that it was built with. */
  features: string[];
  /** The functions of sqlite-raw that it lacks. */
  missingFunctions: string[];
  selfTest: 'passed' | 'failed';
}

export interface CheckReport {
  name: string;
  /** An engine that lacks something says so. One that gets it wrong gives a wrong answer, fails or crashes. */
  verdict: 'has' | 'lacks' | 'wrong';
  /** What was seen, unless the verdict is `has`. */
  detail?: string;
}

export interface ProviderReport extends Partial<EngineFacts> {
  name: string;
  ok: boolean;
  /** With --check. */
  checks?: CheckReport[];
  error?: Problem;
}

export interface AdapterReport {
  name: string;
  /** The package that it stands in for. */
  replaces: string;
  ok: boolean;
  /** Whether the project has it. If not, the original is no fault. */
  inUse: boolean;
  /** The packages that get the adapter when they import the original's name. */
  usedBy: string[];
  /** The packages that get something else. */
  bypassedBy: string[];
  error?: Problem;
}

export interface Report {
  ok: boolean;
  version: string;
  platform: string;
  runtime: string;
  addon: { ok: boolean; path?: string; error?: Problem };
  providers: ProviderReport[];
  adapters: AdapterReport[];
}

export function problemOf(error: unknown): Problem {
  const { code, message } = error as { code?: string; message?: string };
  return { code: code ?? 'ERR_UNKNOWN', message: message ?? String(error) };
}

const INDENT = 14;

function line(label: string, text: string): string {
  return label.padEnd(INDENT) + text.replaceAll('\n', `\n${' '.repeat(INDENT)}`);
}

function wrap(words: readonly string[]): string {
  return words.length === 0
    ? 'none'
    : words
        .join(' ')
        .replace(/(.{1,85})(?: |$)/g, '$1\n')
        .trimEnd();
}

function describeChecks(checks: readonly CheckReport[]): string[] {
  const width = Math.max(...checks.map(({ name }) => name.length));
  const rows = checks.map(({ name, verdict, detail = '' }) =>
    line(`  ${verdict === 'wrong' ? 'WRONG' : verdict}`, `${name.padEnd(width)}  ${detail}`.trimEnd()),
  );
  return ['', ...rows];
}

function describeProvider(provider: ProviderReport): string[] {
  const { name, ok, path, version, encryption, features = [], missingFunctions = [], selfTest, error } = provider;
  const lines = ['', `${name}: ${ok ? 'ok' : 'FAILED'}`];
  if (path !== undefined) {
    lines.push(
      line('  Path', path),
      line('  SQLite', String(version)),
      line('  Encryption', encryption ?? 'none'),
      line('  Features', wrap(features)),
      line('  Lacks', wrap(missingFunctions)),
      line('  Self-test', String(selfTest)),
    );
  }
  if (error) lines.push(line('  Problem', error.message));
  return provider.checks ? [...lines, ...describeChecks(provider.checks)] : lines;
}

function describeAdapter({ name, ok, inUse, usedBy, bypassedBy, error }: AdapterReport): string[] {
  const state = inUse ? 'ok' : 'not in use';
  const lines = ['', `${name}: ${ok ? state : 'FAILED'}`];
  lines.push(line('  Used by', usedBy.join('\n') || 'none'), line('  Bypassed by', bypassedBy.join('\n') || 'none'));
  return error ? [...lines, line('  Problem', error.message)] : lines;
}

export function formatReport({ version, platform, runtime, addon, providers, adapters }: Report): string {
  return [
    line('sqlite-raw', version),
    line('Platform', platform),
    line('Runtime', runtime),
    line('Addon', addon.error ? `FAILED\n${addon.error.message}` : String(addon.path)),
    ...providers.flatMap(describeProvider),
    ...adapters.flatMap(describeAdapter),
  ].join('\n');
}
