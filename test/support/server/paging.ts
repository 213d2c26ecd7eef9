/** The index of the first row whose key is not below `key`. */
function lowerBound(rows, key) {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle].key < key) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/**
 * Answers with one page of `rows`, which are `{ id, key }`, oldest first. As on Mastodon's home, `limit`
 * rows are chosen first and deleted ones are dropped afterwards, so a page can be short or empty midway.
 */
export function page(request, name, rows, present, options = {}) {
  const { query, world, url } = request;
  const { quirks } = world;
  const { maxLimit = 40, linksOnlyWhenFull = false, linksBack = true } = options;
  const nextParameter = options.nextParameter ?? quirks.nextParameter ?? "max_id";
  const limit = Math.min(Number(query.get("limit") ?? 20), maxLimit);
  const bounds = {
    max: query.get(nextParameter) ?? query.get("max_id"),
    min: query.get("min_id") ?? (quirks.ignoresSinceId?.includes(name) ? null : query.get("since_id")),
  };
  let isUnknown = false;
  const positionOf = (id, isLower) => {
    if (quirks.arrivalOrder || quirks.needsKnownCursor) {
      const index = rows.findLastIndex((row) => row.id === id);
      isUnknown ||= index < 0;
      return index + Number(isLower);
    }
    // Such an id need not be a post's.
    if (/^\w+$/.test(id) && /\D/.test(id) && id.length === rows[0]?.id.length && !world.byId.has(id)) {
      return rows.filter((row) => row.id < id).length;
    }
    return lowerBound(
      rows,
      (world.byId.get(id)?.key ?? BigInt(id.replace(/\D/g, "") || 0)) + BigInt(isLower),
    );
  };
  const [start, end] = [
    bounds.min ? positionOf(bounds.min, true) : 0,
    bounds.max ? positionOf(bounds.max, false) : rows.length,
  ];
  const goesUp = query.has("min_id") && !quirks.minIdSkips.includes(name);
  const chosen = isUnknown
    ? []
    : goesUp
      ? rows.slice(start, Math.min(end, start + limit))
      : rows.slice(Math.max(start, end - limit), end);
  const shown = chosen.filter(({ deleted }) => !deleted).reverse();

  const link = (parameter, row, rel) =>
    `<https://elsewhere.invalid${url.pathname}?limit=${limit}&${parameter}=${encodeURIComponent(row.id)}>; rel="${rel}"`;
  const skips = quirks.linkSkips?.includes(name);
  const hasNext = skips ? end - limit > start : !linksOnlyWhenFull || shown.length === limit;
  const links =
    shown.length > 0 && quirks.hasLinks
      ? [
          hasNext && link(nextParameter, skips ? rows[end - limit - 1] : shown.at(-1), "next"),
          linksBack && !skips && link("min_id", shown[0], "prev"),
        ].filter(Boolean)
      : [];
  return {
    json: shown.map(present),
    headers: links.length > 0 ? { link: links.join(", ") } : {},
  };
}

/** Pleroma's conversations: `items` keep their order, whatever their ids, and a bound has to be a number. */
export function pageByNumber({ query, url }, items) {
  const [low, high] = [
    query.get("min_id") ?? query.get("since_id") ?? 0,
    query.get("max_id") ?? Infinity,
  ].map(Number);
  if (Number.isNaN(low + high)) return { status: 400, json: { error: "Bad request" } };
  const limit = Math.min(Number(query.get("limit") ?? 20), 40);
  const json = items.filter(({ id }) => Number(id) > low && Number(id) < high).slice(0, limit);
  const link = `<https://elsewhere.invalid${url.pathname}?max_id=${json.at(-1)?.id}>; rel="next"`;
  return { json, headers: json.length > 0 ? { link } : {} };
}
