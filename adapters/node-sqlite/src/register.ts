// Makes `node:sqlite` mean the adapter in this thread: node --import @sqlite-raw/node-sqlite/register app.js

const SPECIFIER = 'node:sqlite';

type Builtin = { DatabaseSync: { prototype: Record<string, unknown> } };
type Resolve = (specifier: string, context: object, next: (specifier: string, context: object) => object) => object;

const Module: typeof import('node:module') & { registerHooks?(hooks: { resolve: Resolve }): unknown } =
  process.getBuiltinModule('node:module');
const { pathToFileURL } = process.getBuiltinModule('node:url');
const requireHere = Module.createRequire(__filename);
const adapter = requireHere('./index.js') as object;
const url = pathToFileURL(requireHere.resolve('./index.js')).href;

/** Where Node has no such module, no hook that it documents sees `require` or `getBuiltinModule` ask for it. */
function intercept<Owner>(owner: Owner, method: keyof Owner): void {
  const original = owner[method] as (...args: unknown[]) => unknown;
  owner[method] = function (this: unknown, ...args: unknown[]): unknown {
    return args[0] === SPECIFIER ? adapter : original.apply(this, args);
  } as Owner[keyof Owner];
}

function hookImports(): void {
  if (Module.registerHooks) {
    const resolve: Resolve = (specifier, context, next) =>
      specifier === SPECIFIER ? { url, format: 'commonjs', shortCircuit: true } : next(specifier, context);
    Module.registerHooks({ resolve });
  } else if (Module.register) {
    const hook = `export const resolve = (specifier, context, next) =>
      specifier === '${SPECIFIER}' ? { url: ${JSON.stringify(url)}, shortCircuit: true } : next(specifier, context);`;
    Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
  } else {
    throw new Error(`This runtime has no hook to replace ${SPECIFIER} with. Import @sqlite-raw/node-sqlite instead`);
  }
}

/** An import that was linked before this ran cannot be changed, and the built-in would ignore its key. */
function disable({ prototype }: Builtin['DatabaseSync']): void {
  // Another copy of this package has been here first.
  if (!String(prototype.exec).includes('[native code]')) return;
  prototype.exec =
    prototype.prepare =
    prototype.createTagStore =
      () => {
        throw new Error(
          `This is Node's own ${SPECIFIER}, which was imported before the adapter could replace it. ` +
            'Start Node with --import @sqlite-raw/node-sqlite/register',
        );
      };
}

const builtin = process.getBuiltinModule(SPECIFIER as string) as Builtin | undefined;
// An import of the built-in has only the names that Node gave it.
if (!builtin || Object.keys(adapter).some((name) => !(name in builtin))) hookImports();
if (builtin) {
  disable(builtin.DatabaseSync);
  Object.assign(builtin, adapter);
} else {
  intercept(Module as unknown as { _load: unknown }, '_load');
  intercept(process, 'getBuiltinModule');
}
