export { enter, tempDir, tempFile, track } from './cleanup.mjs';
export { collectGarbage, collectUntil } from './gc.mjs';
export { runInChild, runNode, startWorker } from './isolated.mjs';
export { eachProvider, targets } from './providers.mjs';
export { all, exec, one, rowOf, statement, thrownBy } from './sql.mjs';
export { seededRandom, sized } from './stress.mjs';
