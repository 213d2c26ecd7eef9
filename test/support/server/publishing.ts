// What a server makes of a post between receiving and storing it.

const MENTION = /(?<![\w/])@(\w+@[\w.-]*\w)/g;

/** What each part of a post is when the server has dropped it. */
const WITHOUT = {
  visibility: { visibility: "public" },
  parent: { parent: undefined },
  language: { language: undefined },
  media: { media: [] },
  poll: { poll: undefined },
  warning: { warning: "" },
  sensitive: { sensitive: false },
  quote: { quoted: undefined },
  localOnly: { localOnly: false },
};

/** The text as the server stores it, and as `/source` shows it. */
export function storedText({ quirks, aliases }, text) {
  const resolved = quirks.rewritesMentions
    ? text.replace(MENTION, (_, handle) => `@${aliases.get(handle.toLowerCase()) ?? handle}`)
    : text;
  return quirks.footer ? `${resolved}\n\n${quirks.footer}`.trim() : resolved;
}

function hasLoneWarning({ text, warning, quoted }) {
  return text === "" && warning !== "" && !quoted;
}

function defaultVisibility({ omittedVisibility }, user, parent) {
  if (omittedVisibility === "account") return user.privacy;
  return (omittedVisibility === "parent" && parent?.visibility) || "public";
}

function isLocalOnly({ localOnly: support }, { localOnly, parent }) {
  return Boolean(support && (localOnly ?? (support === "inherited" && parent?.localOnly)));
}

/** Stores `asked`, which is `{ text, ...details }` as the client sent them, as this kind of server would. */
export function publish(world, user, asked) {
  const { quirks } = world;
  const post = {
    ...asked,
    visibility: asked.visibility ?? defaultVisibility(quirks, user, asked.parent),
    localOnly: isLocalOnly(quirks, asked),
  };
  if (hasLoneWarning(post) && quirks.loneWarning === "becomes text") {
    Object.assign(post, { text: post.warning, warning: "", sensitive: true });
  } else if (hasLoneWarning(post) && quirks.loneWarning === "gets filler") {
    post.text = post.media.length > 0 ? "🖼" : ".";
  }
  for (const part of [...quirks.drops, ...(post.poll ? quirks.pollsDrop : [])]) {
    Object.assign(post, WITHOUT[part]);
  }
  if (quirks.sensitiveNeedsWarning) post.sensitive = false;
  post.visibility = quirks.changesVisibility[post.visibility] ?? post.visibility;
  const { text, ...details } = post;
  return world.post(user.name, storedText(world, text), { ...details, asked });
}

/** The request is kept as it came, so an omitted visibility is decided only at publication. */
export function schedule(world, user, { text, ...details }, at) {
  if (hasLoneWarning({ text, ...details }) && world.quirks.loneWarning === "becomes text") {
    details.warning = "";
  }
  const number = ++world.sequence;
  const item = { id: String(number), key: BigInt(number), at, name: user.name, text, details };
  world.scheduled.push(item);
  return item;
}
