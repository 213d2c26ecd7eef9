// What the user meant, kept apart from msync's own records. It follows the rules in docs/reference/posts.md.

/** A post is recognised, in files and on the server, by the first word of its sentence. */
export const SENTENCES = [
  "Anchor down in six fathoms",
  "Buoy & <rope> were washed up by the gale",
  "Compass lent by @me@jane.example, with thanks",
  "Dinghy for sale: https://a.example/x?y=1",
  "Estuary mud smells worse at noon",
  "Fogbound until further notice #weather",
  "Gannets dive like thrown knives, @zoe@far.test",
  "Halyard snapped; climbing tomorrow",
  "Isobars crowd together west of here",
  "Jetsam includes one yellow wellington",
  "Keel scraped, pride likewise",
  "Lighthouse keepers wanted, must enjoy stairs",
  "Mackerel again? Yes, grilled",
  "Neap tides make lazy rowing",
  "Oilskins never dry properly indoors",
  "Puffins have left their burrows",
  "Quayside café opens at five",
  "Rudder pintle needs welding soon",
  "Sextant practice: only forty miles out",
  "Tiller extension fell overboard twice",
];
export const SAME_WORDS = "Unchanged words, said once more";
export const keywordOf = (text) => text.split(" ")[0];
/** A ciphertext is left out, since it may hold any short word by chance. */
export const isAbout = (text, { keyword }) =>
  text
    .replace(/^msync-encrypted .*/ms, "")
    .toLowerCase()
    .includes(keyword.toLowerCase());

const WIDEST_FIRST = ["public", "unlisted", "private", "direct"];
export const isWider = (one, other) => WIDEST_FIRST.indexOf(one) < WIDEST_FIRST.indexOf(other);
export const narrowest = (...all) => WIDEST_FIRST.findLast((visibility) => all.includes(visibility));

function descendsFrom(post, ancestor, seen = new Set()) {
  if (seen.has(post)) return false;
  return post === ancestor || post.parents.some((parent) => descendsFrom(parent, ancestor, seen.add(post)));
}

/** The posts of one folder, oldest first. A copy of the folder gets a copy of this. */
export class Intent {
  posts = [];
  /** Encrypted messages, and the proposals that wait for approval. */
  letters = [];
  proposals = [];
  /** Posts that a copy has replaced. Their names and labels still mean them. */
  originals = [];
  /** Lines that were put into sync.queue for a post that had left for good, as "ACCOUNT NAME". */
  strayLines = new Set();
  /** The ids that a sync has given under `sent`. */
  reported = new Set();
  /** Earlier contents of the first account's sync.queue. */
  buffers = [];
  movedLists = "";
  turn = 0;

  copy() {
    for (const post of [...this.posts, ...this.letters]) post.isShared = true;
    // Approving one in both folders would be asking for it twice.
    this.proposals = [];
    return Object.assign(new Intent(), structuredClone({ ...this }));
  }

  /** `wish` is "send", "dropped" (its line is gone), "removed" (by a command) or "unclear". */
  add(details) {
    const post = { ...details, wish: "send", names: [], texts: [details.text], audiences: new Set() };
    post.parents = this.parentsFor(post, this.posts);
    this.posts.push(post);
    this.enqueue(post, details.name);
    return post;
  }

  enqueue(post, name) {
    Object.assign(post, { name, wish: "send", turn: ++this.turn });
    post.names.push(name);
    this.offerAsParent(post);
  }

  leaveBehind(post) {
    const [names, keyword] = [[...post.names], "the words have moved to the copy"];
    this.originals.push({ ...post, names, keyword, wish: "removed", parents: [] });
  }

  offerAsParent(post) {
    for (const reply of this.posts) {
      if (reply === post || reply.replyTo !== post.label || !reply.awaitsParent) continue;
      if (descendsFrom(post, reply)) continue;
      // Until its own account has one, a reply may take the first of the other account.
      if (reply.account === post.account) reply.awaitsParent = false;
      if (reply.account === post.account || reply.parents.length === 0) reply.parents.push(post);
    }
  }

  /** Usually one. A post that has come back may count as old or as new, so then either will do. */
  parentsFor(reply, candidates) {
    const labelled = [...this.originals, ...candidates].filter(
      (post) => post !== reply && post.label === reply.replyTo,
    );
    const own = labelled.filter(({ account }) => account === reply.account);
    const pool = own.length > 0 ? own : labelled;
    reply.awaitsParent = pool.length === 0;
    return [...new Set([pool.at(-1), pool.toSorted((one, other) => one.turn - other.turn).at(-1)])].filter(
      Boolean,
    );
  }

  /** When a queued post gets another reply_to, the nearest post on either side and the latest are all fair. */
  chooseParentAgain(reply) {
    const earlier = this.posts.filter(({ turn }) => turn < reply.turn);
    const later = this.posts.filter((post) => post.turn > reply.turn && !descendsFrom(post, reply));
    const nearest = [...this.parentsFor(reply, earlier), ...this.parentsFor(reply, later.toReversed())];
    reply.parents = [...nearest, ...this.parentsFor(reply, this.posts)];
    // It may have left the thread of a post that waits for its label, and its replies with it.
    for (const moved of this.posts.filter((post) => descendsFrom(post, reply))) this.offerAsParent(moved);
  }

  /** The post that a name in sync.queue stands for. */
  holderOf(account, name) {
    return [...this.originals, ...this.posts]
      .filter((post) => post.account === account && post.name === name)
      .toSorted((one, other) => one.turn - other.turn)
      .at(-1);
  }

  namedOnce(account, name) {
    return this.posts.filter((post) => post.account === account && post.names.includes(name));
  }

  /** The user has saved sync.queue, and these are the names in it before and after. */
  editLines(account, before, after) {
    for (const name of before.filter((known) => !after.includes(known))) {
      const post = this.holderOf(account, name);
      if (post.wish === "send") post.wish = "dropped";
    }
    for (const name of after.filter((known) => !before.includes(known))) {
      const holder = this.holderOf(account, name);
      this.strayLines.add(`${account} ${name}`);
      if (holder.wish === "dropped") Object.assign(holder, { wish: "send", turn: ++this.turn });
      // The line may also be taken to mean a post that was taken out under that name.
      for (const post of this.namedOnce(account, name)) if (post.wish !== "send") post.wish = "unclear";
    }
  }

  /** The post, and any others of its account with the same words. */
  twinsOf(post) {
    return this.posts.filter(({ account, keyword }) => account === post.account && keyword === post.keyword);
  }
}
