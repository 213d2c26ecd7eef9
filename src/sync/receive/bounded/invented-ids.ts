// The servers whose ids are in order write a number in one of three ways. Any such number will do as a bound of a
// page, since the server cannot tell it from the id of a deleted post.

const FORMS = [
  { pattern: /^\d+$/, digits: "0123456789", width: 1 },
  // GoToSocial's ULIDs.
  { pattern: /^[\dA-HJKMNP-TV-Z]{26}$/, digits: "0123456789ABCDEFGHJKMNPQRSTVWXYZ", width: 26 },
  // The flakes of Pleroma and Akkoma.
  {
    pattern: /^[\dA-Za-z]{18}$/,
    digits: "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz",
    width: 18,
  },
];

export interface IdForm {
  numberOf(id: string): bigint;
  idOf(number: bigint): string;
}

/** The form that all of these ids have, if there is one. */
export function formOf(ids: string[]): IdForm | undefined {
  const form = FORMS.find(({ pattern }) => ids.every((id) => pattern.test(id)));
  if (!form) return undefined;
  const { digits, width } = form;
  const base = BigInt(digits.length);
  return {
    numberOf: (id) => [...id].reduce((number, digit) => number * base + BigInt(digits.indexOf(digit)), 0n),
    idOf: (number) => {
      let id = "";
      for (let rest = number; rest > 0n; rest /= base) id = digits[Number(rest % base)] + id;
      return id.padStart(width, "0");
    },
  };
}

/** Bounds are exclusive, so a page needs an id just beside another in order to show that one. Falls back on `id`. */
export function idBeside(id: string, side: 1n | -1n): string {
  const form = formOf([id]);
  if (!form) return id;
  const number = form.numberOf(id);
  // Mastodon keeps home in Redis, which compares ids as floating-point numbers, and so overlooks a step of 1.
  const step = /^\d+$/.test(id) ? 1n + (number >> 51n) : 1n;
  return form.idOf(number + side * step);
}
