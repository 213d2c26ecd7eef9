// A test may put anything into an answer, to see what msync makes of it. The answer remembers what it would
// have held otherwise, and that is what gets compared with Mastodon's API. Symbols do not reach the JSON.

const USUAL_FIELDS = Symbol("usual fields");
const USUAL_VALUE = Symbol("usual value");

/** `usual` with some of its fields set by a test. */
export function overridden(usual, overrides) {
  if (!overrides) return usual;
  const usualFields = Object.fromEntries(Object.keys(overrides).map((name) => [name, usual[name]]));
  return { ...usual, ...overrides, [USUAL_FIELDS]: { ...usualFields, ...usual[USUAL_FIELDS] } };
}

/** Any JSON of a test's in the place of `usual`. */
export function replaced(usual, json) {
  return { toJSON: () => json, [USUAL_VALUE]: usual };
}

export function withoutOverrides(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map(withoutOverrides);
  const fields = value[USUAL_VALUE] ?? value;
  const usual = {};
  for (const [name, field] of Object.entries({ ...fields, ...fields[USUAL_FIELDS] })) {
    if (field !== undefined) usual[name] = withoutOverrides(field);
  }
  return usual;
}
