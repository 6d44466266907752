import type { Provider } from 'sqlite-raw';

/** SQLCipher 4, which encrypts a database once `sqlite3_key` is called. Choose it with `init(sqlcipher)`. */
export declare const sqlcipher: Provider;
