import { createHash } from "node:crypto";
import { publish } from "./publishing.ts";

const BASE32 = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const BASE62 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

function inBase(number, digits, length) {
  let text = "";
  for (let rest = number; rest > 0n; rest /= BigInt(digits.length)) {
    text = digits[Number(rest % BigInt(digits.length))] + text;
  }
  return text.padStart(length, "0");
}

/** Version 7: the time in milliseconds, then a counter. */
function uuidOf(key) {
  const digits = key.toString(16).padStart(16, "0");
  return digits.replace(/(.{8})(.{4})(.{3})(.)/, "$1-$2-7$3-8$400-0a1b2c3d4e5f");
}

const ID_FORMS = {
  uuid: uuidOf,
  snowflake: (key) => String(key),
  ulid: (key) => inBase(key, BASE32, 26),
  flake: (key) => `A${inBase(key, BASE62, 17)}`,
  snac: (key) => String((key >> 16n) / 1000n) + createHash("md5").update(String(key)).digest("hex"),
  slashed: (key) => `note/${key}-x`,
};

/** All that the simulated server knows. Everyone follows everyone, so home holds every visible post. */
export class World {
  users = new Map();
  /** In order of arrival. */
  statuses = [];
  byId = new Map();
  notifications = [];
  media = new Map();
  scheduled = [];
  lists = [];
  phraseFilters = [];
  tokens = new Map();
  /** From a handle in lower case to the name of the account that WebFinger leads to. */
  aliases = new Map();
  /** What each account's idempotency keys have made, and when. */
  idempotencyKeys = new Map();
  /** Every change that a client has made, in order. */
  actions = [];
  /** While it lasts, home answers 206, and home and the lists lack the posts that are `notYetInFeeds`. */
  isRebuilding = false;
  clockOffset = 0;
  sequence = 0;
  lastKey = 0n;

  constructor(quirks) {
    this.quirks = quirks;
  }

  now() {
    return Date.now() + this.clockOffset;
  }

  user(name, details = {}) {
    if (!this.users.has(name)) {
      const id = String(100 + this.users.size);
      this.users.set(name, {
        id,
        name,
        privacy: "public",
        favs: new Map(),
        bookmarks: new Map(),
        relations: new Set(),
      });
    }
    return Object.assign(this.users.get(name), details);
  }

  alias(handle, name) {
    this.aliases.set(handle.toLowerCase(), this.user(name).name);
  }

  issueToken(name, scopes = "read write") {
    const token = `token-${name}-${++this.sequence}`;
    this.tokens.set(token, { user: this.user(name), scopes: scopes.split(" ") });
    return token;
  }

  /** `at` backdates the post and its id, as a server does for one that it fetches late. */
  post(name, text, { at, ...details } = {}) {
    const time = Math.floor(at ?? this.now());
    let key = (BigInt(time) << 16n) + BigInt(++this.sequence % 65536);
    if (at === undefined) key = this.lastKey = key > this.lastKey ? key : this.lastKey + 1n;
    const id = details.id ?? ID_FORMS[this.quirks.ids](key);
    if (details.id && /^\d+$/.test(id)) key = BigInt(id);
    const status = {
      id,
      key,
      time,
      author: this.user(name),
      text,
      visibility: "public",
      warning: "",
      media: [],
      replies: [],
      boosts: [],
      ...details,
    };
    status.parent?.replies.push(status);
    status.boostOf?.boosts.push(status);
    this.statuses.push(status);
    this.byId.set(id, status);
    this.sorted = undefined;
    return status;
  }

  /** A post that the user makes with another app. */
  fromPhone(text, details = {}, name = "me") {
    return this.post(name, text, { application: "Phone", ...details });
  }

  /** Changes a post, and keeps the earlier version in its history. */
  edit(status, changes) {
    status.versions = [...(status.versions ?? []), { ...status }];
    return Object.assign(status, changes, { editedAt: this.now() });
  }

  /** `count` posts from an hour ago or so, named `prefix 1` and onwards, each later than those before. */
  backlog(prefix, count, details = {}) {
    this.backlogTime ??= this.now() - 3_600_000;
    return Array.from({ length: count }, (_, index) =>
      this.post("wren", `${prefix} ${index + 1}`, { at: ++this.backlogTime, ...details }),
    );
  }

  boost(name, status, details = {}) {
    return this.post(name, "", { boostOf: status, ...details });
  }

  notify(type, from, status, details = {}) {
    const number = details.id ?? this.notifications.length + 1;
    const notification = {
      time: this.now() - 3_600_000,
      to: "me",
      ...details,
      id: String(number),
      key: BigInt(number),
      type,
      from: this.user(from),
      status,
    };
    this.notifications.push(notification);
    return notification;
  }

  /** Bookmarks and favs have ids of their own, which only the Link header shows. */
  collect(user, collection, status) {
    if (!user[collection].has(status)) user[collection].set(status, BigInt(++this.sequence));
  }

  bookmark(status, name = "me") {
    this.collect(this.user(name), "bookmarks", status);
  }

  /** Sets a marker, as any of the user's apps may. */
  mark(timeline, id, name = "me") {
    const user = this.user(name);
    const version = (user.markers?.[timeline]?.version ?? -1) + 1;
    user.markers = { ...user.markers, [timeline]: { id, version, time: this.now() } };
  }

  find(id, viewer) {
    const status = this.byId.get(id);
    return status && !status.deleted && this.isVisible(status, viewer) ? status : undefined;
  }

  isVisible(status, viewer) {
    if (status.visibility !== "direct" || status.author === viewer) return true;
    const needsHost = this.quirks.ignoresBareMentions && status.asked && !viewer?.name.includes("@");
    return status.text.includes(`@${viewer?.name}${needsHost ? "@" : ""}`);
  }

  /** Oldest first, in the order in which feeds show them. */
  get ordered() {
    this.sorted ??= this.quirks.arrivalOrder
      ? this.statuses
      : this.statuses.toSorted((one, other) => (one.key < other.key ? -1 : 1));
    return this.sorted;
  }

  postsBy(name) {
    return this.statuses.filter(
      ({ author, boostOf, deleted }) => author.name === name && !boostOf && !deleted,
    );
  }

  textsBy(name) {
    return this.postsBy(name).map(({ text }) => text);
  }

  /** Lets time pass: idempotency keys and unattached uploads expire, and scheduled posts come due. */
  advance(ms) {
    this.clockOffset += ms;
    for (const [id, upload] of this.media) {
      if (!upload.attached && this.now() - upload.time > 86_400_000) this.media.delete(id);
    }
    const due = this.scheduled.filter(({ at }) => at <= this.now());
    this.scheduled = this.scheduled.filter((item) => !due.includes(item));
    for (const { name, text, details } of due) {
      // Mastodon discards a scheduled reply whose parent has gone.
      if (!details.parent?.deleted) publish(this, this.user(name), { text, ...details });
    }
  }
}
