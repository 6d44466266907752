// Importing this module calls `init(bundled)`.
export {};
