// Loaded first in each process and thread of the project "wasm", since none inherits this provider.
import { nodeFiles, wasm } from '@sqlite-raw/wasm';
import { init } from 'sqlite-raw';

init(await wasm({ storage: nodeFiles() }));
