import '@sqlite-raw/sqlcipher/register';
import { createRequire } from 'node:module';
import { current } from 'sqlite-raw';

console.log(`${current().name} ${createRequire(import.meta.url)('sqlite-raw').current === current}`);
