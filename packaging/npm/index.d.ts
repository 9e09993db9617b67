/** Adds the fuzzy_* SQL functions to a connection. */
export function load(connection: { loadExtension(path: string): unknown }): void;

/** Returns the path of the loadable library for this system, or throws an error that names the systems that there are. */
export function getLoadablePath(): string;
