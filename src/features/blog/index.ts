// The blog. `feed/` reads a feed, `announce/` keeps a post in step with each entry, and `comments/` fetches the
// replies and writes them for the site. `announcements.ts` stores the entries that have been seen, and
// `outcomes.ts` what became of their posts, which `moves.ts` learns from the outbox.
export { type AnnounceResult, type AnnounceStep, announce } from "./announce/announce.ts";
