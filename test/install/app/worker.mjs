import { parentPort } from 'node:worker_threads';
import { current } from 'sqlite-raw';

parentPort.postMessage(current().name);
