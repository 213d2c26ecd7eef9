/** Orders ids of one server and kind: by length, then by code unit. */
export function compareIds(one: string, other: string): number {
  return one.length - other.length || (one < other ? -1 : Number(one > other));
}

const SNAC_STATUS_ID = /^\d{10}([0-9a-f]{32})$/i;

/**
 * The part of a status id that always stays the same, which the code calls the post's identity. For most
 * servers it is the whole id. snac changes the id's time part when a post is edited, and its case when it is
 * boosted.
 */
export function identityOf(id: string): string {
  return SNAC_STATUS_ID.exec(id)?.[1]?.toLowerCase() ?? id;
}

/**
 * An id in the form to send as a paging bound such as `max_id`. snac gives a boost an upper-case id, but
 * finds only the lower-case one.
 */
export function boundOf(id: string): string {
  return SNAC_STATUS_ID.test(id) ? id.toLowerCase() : id;
}

/** Servers use numbers, ULIDs, base-62 flakes and ids with `/` or `-`, but never a short plain word. */
export function looksLikeId(text: string): boolean {
  return /^[A-Za-z0-9][\w\-/=]{0,254}$/.test(text) && (/\d/.test(text) || text.length >= 16);
}

export function isWebUrl(text: string): boolean {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text);
}

/** The id of an assistant's proposal is too short for `queue remove post` to take it for that of a published post. */
export function isProposalId(text: string): boolean {
  return /^p-[\da-f]{8}$/.test(text);
}
