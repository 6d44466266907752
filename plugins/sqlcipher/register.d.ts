// Importing this module calls `init(sqlcipher)`.
export {};
