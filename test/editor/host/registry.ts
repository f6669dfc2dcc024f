/** node:test cannot run inside the extension host, so these tests are listed here and reported from outside. */
export const tests = [];

export const test = (name, body) => void tests.push({ name, body });
