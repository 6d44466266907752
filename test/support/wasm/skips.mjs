// The tests that do not run on the WebAssembly provider. Each reason is a difference that docs/wasm.md lists under that
// name. An entry is a file under test/ without its ending, alone or with parts of the titles of its tests.
export const SKIPS = {
  'One engine': [
    ['conformance/apple'],
    ['conformance/header'],
    ['conformance/quirks', 'is not loaded if it is older'],
    ['guards/nested-write', 'is renamed'],
    ['guards/secrecy', 'and encrypts nothing >'],
    ['guards/two-engines'],
    [
      'runtime/providers',
      'loading >',
      'choosing >',
      'whose libraries are tried in order',
      'knows its name, file and version',
    ],
  ],
  'No extensions': [['runtime/extensions']],
  'A choice for one thread': [
    ['api/engine/library', 'while another thread has a connection'],
    ['api/engine/log', 'the messages of workers', 'the end of the worker that set it'],
    ['runtime/copies'],
    ['runtime/test-runners', 'however often it is loaded'],
    ['runtime/vfs-lifetime', 'serves only its own thread'],
  ],
  'One owner for a file': [
    ['async/exit'],
    // It lists the folder, where the owner has an entry.
    ['guards/filename', 'is a URI, without SQLITE_OPEN_URI'],
    ['runtime/workers', 'write to one file at once', 'unlock their files when terminated'],
    ['stress/threads'],
  ],
  'A store is a VFS in JavaScript': [
    ['api/connection/connection-info', "gives the system's reason"],
    ['api/connection/db-config', 'has moved', 'PERSIST_WAL', 'SIZE_HINT', 'VFSNAME'],
    ['api/engine/config', 'MMAP_SIZE'],
    ['api/engine/library', 'lets connections share a cache'],
    [
      'api/engine/vfs',
      "a real file's WAL index",
      'over a VFS that has none',
      'takes the same object twice',
      'answers file controls',
      'passes those parameters on',
    ],
    ['async/callbacks', 'with a shared cache'],
    ['guards/filename', 'is found from the folder', 'that a file really has > opens'],
    ['guards/leave-cache', 'by an async'],
    ['guards/misuse', 'may share a cache', 'shared cache', 'an ATTACH shares', 'off the cache of its source'],
    ['guards/pragma', 'of a shared cache'],
    ['guards/vfs', 'by closing the file beneath it', 'can have no shared cache', "calling the system's VFS >"],
    ['runtime/vfs-lifetime', 'closes a system file'],
    [
      'helpers/hints',
      'names the file and the cause',
      'tells a folder',
      'is read-only',
      'tells a script',
      'tells a lock',
    ],
  ],
  'A running call cannot be stopped from outside': [
    ['async/abort', 'in a read leaves', 'in a write rolls'],
    ['async/calls', 'except sqlite3_interrupt', 'run in parallel'],
    ['async/transaction', 'is aborted in the queue'],
    ['stress/faults', 'of threads is'],
  ],
  'An async call waits for no lock': [
    [
      'async/abort',
      'ends the lock wait',
      'ends a commit that waits',
      'is chained with',
      'in the queue rejects at once',
    ],
    ['async/calls', 'wait for a lock without', 'commit RETURNING off the thread', 'keep alive the handles'],
    ['async/series', 'without waiting for a later one'],
    ['stress/aborts'],
  ],
  'Memory is bounded': [
    ['guards/limits', 'on a changeset is 2 GiB'],
    ['runtime/lifetime', 'over a million statements'],
  ],
  'A stack overflow can end the engine': [
    ['guards/callback-access', 'meet the end of the stack'],
    ['guards/limits', 'wherever the stack runs out', 'when the stack is all but full'],
    ['runtime/vfs-lifetime', 'when the stack runs out'],
  ],
};

const entries = Object.entries(SKIPS).flatMap(([reason, list]) =>
  list.map(([file, ...titles]) => ({ reason, file: `test/${file}.test.mjs`, titles })),
);

export const SKIPPED_FILES = entries.filter(({ titles }) => titles.length === 0).map(({ file }) => file);

export function reasonToSkip(file, title) {
  return entries.find((entry) => entry.file === file && entry.titles.some((part) => title.includes(part)))?.reason;
}
