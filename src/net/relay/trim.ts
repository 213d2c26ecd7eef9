// Leaves out of an answer the fields that the user's end does not read. That end says which it does.
import { type Fields, WHOLE_IF } from "../../model/fields.ts";

/** `Fields` without circles: a number stands for another row. The first row is the answer's own. */
export type PackedFields = {
  fields: Record<string, true | number>;
  wholeIf?: { name: string; values: string[] };
}[];

export function packFields(top: Fields): PackedFields {
  const known = [top];
  const numberOf = (fields: Fields): number =>
    known.includes(fields) ? known.indexOf(fields) : known.push(fields) - 1;
  const rows: PackedFields = [];
  // The list grows while it is walked.
  for (const fields of known) {
    const entries = Object.entries(fields).map(([name, inner]) => [name, inner === true || numberOf(inner)]);
    const wholeIf = fields[WHOLE_IF];
    rows.push({
      fields: Object.fromEntries(entries),
      wholeIf: wholeIf && { ...wholeIf, values: [...wholeIf.values] },
    });
  }
  return rows;
}

/** What is no JSON, or is nested too deep, stays as it is. */
export function trimmed(body: Buffer, rows: PackedFields): Buffer {
  const trim = (value: unknown, number: number, isTop: boolean): unknown => {
    const row = rows[number];
    if (!row || typeof value !== "object" || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => trim(item, number, isTop));
    const { fields, wholeIf } = row;
    if (wholeIf?.values.some((one) => (value as Record<string, unknown>)[wholeIf.name] === one)) return value;
    const kept = Object.entries(value).flatMap(([name, inner]) => {
      const wanted = Object.hasOwn(fields, name) ? fields[name] : undefined;
      return wanted === undefined ? [] : [[name, wanted === true ? inner : trim(inner, wanted, false)]];
    });
    // It is something else than was expected, such as an error, and only its own fields can tell what.
    return isTop && kept.length === 0 ? value : Object.fromEntries(kept);
  };
  try {
    return Buffer.from(JSON.stringify(trim(JSON.parse(body.toString()), 0, true)));
  } catch {
    return body;
  }
}

/** An event of a stream holds a whole post as one text, and the user's end reads only its short texts. */
export function shortened(message: string): Buffer {
  const cut = (_: string, value: unknown): unknown =>
    typeof value === "string" ? value.slice(0, 256) : value;
  try {
    return Buffer.from(JSON.stringify(JSON.parse(message), cut).slice(0, 100_000));
  } catch {
    return Buffer.alloc(0);
  }
}
