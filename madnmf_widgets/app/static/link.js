// The link to the present settings: address.js keeps it, and "Copy link" reads it.

/** `query` has no "?". `leftOut` is a sentence on what the link cannot carry, or nothing. */
export const link = { query: "", leftOut: "" };
