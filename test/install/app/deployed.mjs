import { useEverything } from './everything.mjs';

useEverything().then((report) => console.log(JSON.stringify(report)));
