/** Adds the fuzzy_* SQL functions to a connection. */
export function load(connection: { loadExtension(path: string): unknown }): void;

/** Returns the path of the loadable library. */
export function getLoadablePath(): string;
