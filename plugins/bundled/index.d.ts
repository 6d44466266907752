import type { Provider } from 'sqlite-raw';

/** The SQLite that this package carries, the same on every platform. Choose it with `init(bundled)`. */
export declare const bundled: Provider;
