import assert from 'node:assert/strict';

export function assertNear(actual, expected, tolerance = 1e-12) {
  const isNear = (value, index) =>
    Math.abs(value - expected[index]) <= tolerance * Math.max(1, Math.abs(expected[index]));
  assert.ok(actual?.length === expected.length && [...actual].every(isNear), `${actual} is not ${expected}`);
}

/** The numbers in the statement under the comment line that records the gain `name`. */
export function insertedGain(text, name = 'K') {
  const statement = new RegExp(
    `polewright .*--var K=${name}\\b.*\\r?\\n\\s*${name} = [\\w.(]*(\\[[^a-df-z=]*\\])`,
  ).exec(text);
  assert.ok(statement, `No inserted ${name} in:\n${text}`);
  return statement[1].match(/-?[\d.]+(e[+-]?\d+)?/g).map(Number);
}
