// The far side of isolated.mjs.
import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import { deserialize, serialize } from 'node:v8';
import { runInThisContext } from 'node:vm';
import { isMainThread, parentPort, workerData } from 'node:worker_threads';
import * as raw from 'sqlite-raw';
import { startWorker } from './isolated.mjs';

const { source, data } = isMainThread ? deserialize(await buffer(process.stdin)) : workerData;
const returned = await runInThisContext(`(${source})`)({
  raw,
  data,
  require: createRequire(import.meta.url),
  startWorker,
  post: (posted) => parentPort.postMessage({ posted }),
});

if (isMainThread) process.stdout.write(serialize(returned).toString('base64'));
else parentPort.postMessage({ returned });
