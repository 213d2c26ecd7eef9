// What waits on the server and in the queue when a sync over a slow link begins.
import { check } from "./measure.ts";
import { plainPost } from "./realistic.ts";

const DAY = { posts: 400, mentions: 60, favs: 20, boosts: 5, parts: 3 };
const NOTHING = { posts: 0, mentions: 0, favs: 0, boosts: 0, parts: 0 };

export const DAYS = {
  usual: DAY,
  /** The sync before it has seen a single post, and the answers to the queue are too small to fill any link. */
  plain: { ...DAY, isPlain: true, known: 1 },
  idle: NOTHING,
  oneFav: { ...NOTHING, posts: 5, favs: 1 },
  longThread: { ...DAY, favs: 0, boosts: 0, parts: 10 },
  nothingToSend: { ...NOTHING, posts: 400, mentions: 60 },
};

/** Returns a function that checks that the sync has done all of it. */
export function queueADay(user, { world, arrive, name }, day = DAY) {
  user.account = name;
  const known = user.ids().length;
  const posts = day.isPlain ? arriveOverADay(world, day.posts) : arrive(day.posts);
  const originals = posts.map((post) => post.boostOf ?? post);
  for (const post of originals.slice(0, day.mentions)) world.notify("mention", post.author.name, post);
  const parts = Array.from({ length: day.parts }, (_, index) => {
    const part = index + 1;
    user.save(
      user.path(`queuedposts/part${part}`),
      `${part > 1 ? `reply_to=part${part - 1}\n` : ""}reply_id=part${part}\n---\nPart ${part} of a thread.`,
    );
    return `POST part${part}`;
  });
  const lines = [
    ...originals.slice(0, day.favs).map(({ id }) => `FAV ${id}`),
    ...originals.slice(day.favs, day.favs + day.boosts).map(({ id }) => `BOOST ${id}`),
    ...parts,
  ];
  user.save(user.path("sync.queue"), lines.map((line) => `${line}\n`).join(""));
  return () => {
    user.account = name;
    check("actions sent", world.actions.length + world.postsBy("me").length, lines.length);
    check("entries in home.list", user.ids().length, known + day.posts + day.boosts + day.parts);
  };
}

/** People post three times as often at the busiest hour as at the quietest. */
function arriveOverADay(world, count) {
  const start = Date.now() - 86_000_000;
  return Array.from({ length: count }, (_, index) => {
    const share = index / count;
    const at = start + 86_000_000 * (share + Math.sin(2 * Math.PI * share) / (4 * Math.PI));
    return plainPost(world, at, index < DAY.favs + DAY.boosts ? 3 : undefined);
  });
}
