import '@sqlite-raw/sqlcipher/register';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { current } from 'sqlite-raw';

const oneInstance = createRequire(import.meta.url)('sqlite-raw').current === current;
new Worker(new URL('worker.mjs', import.meta.url)).once('message', (inherited) => {
  console.log(`${current().name} ${inherited} ${oneInstance}`);
});
