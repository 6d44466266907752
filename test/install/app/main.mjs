import { bundled } from '@sqlite-raw/bundled';
import { sqlcipher } from '@sqlite-raw/sqlcipher';
import * as raw from 'sqlite-raw';
import mainJob from './main-job.cjs';

mainJob(raw, [bundled, sqlcipher, raw.system]).then((report) => console.log(JSON.stringify(report)));
