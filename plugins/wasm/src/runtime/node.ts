/** A module of Node, where there is one. No bundler takes this for an import. */
export const builtin = ((id: string) => globalThis.process?.getBuiltinModule?.(id)) as typeof process.getBuiltinModule;

export const hasNode: boolean = builtin('node:fs') !== undefined;
