// What the bundler fills in.

/** The version of sqlite-raw whose native/ is in the module. */
declare const PACKAGE_VERSION: string;

/** The module, as gzip in Base64. */
declare const PACKED_MODULE: string;
