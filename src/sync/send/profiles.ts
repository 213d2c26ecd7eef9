// The entries that ask the server about people and words.

import { lookupFile, renderHashtag, renderProfile, searchDetail } from "../../formats/list/lookups.ts";
import { plural } from "../../formats/text/text.ts";
import { unlessMissing } from "../../mastodon/api.ts";
import { getRecentPosts, getTies, searchServer } from "../../mastodon/lookups.ts";
import { isWebUrl } from "../../model/ids.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import { decrypted, writeFetched } from "../receive/fetched.ts";
import type { Session } from "../session.ts";
import { existingAccount } from "./resolve.ts";
import { allOrFirstFailure } from "./side-by-side.ts";

export async function fetchWhois(session: Session, ticket: Ticket): Promise<void> {
  const { api } = session;
  const person = await existingAccount(session, ticket.target);
  const [ties, posts = []] = await allOrFirstFailure([
    getTies(api, person.id),
    unlessMissing(getRecentPosts(api, person.id)),
  ]);
  const handle = person.acct.includes("@") ? person.acct : `${person.acct}@${session.account.host}`;
  const file = lookupFile("whois", handle.toLowerCase());
  const askedAs = isWebUrl(ticket.target) ? ticket.target : `@${handle}`;
  const count = writeFetched(session, file, await decrypted(session, posts.toReversed()), {
    filterContext: "account",
    heading: renderProfile(person, `profile of ${askedAs}`, ties ?? "unknown"),
  });
  tell(session, file, `the profile of @${person.acct} and ${plural(count, "post")}`);
}

export async function fetchSearch(session: Session, { target: words }: Ticket): Promise<void> {
  const { accounts, hashtags, statuses } = await searchServer(session.api, words);
  const detail = searchDetail(words);
  const file = lookupFile("search", words);
  const count = writeFetched(session, file, statuses, {
    filterContext: "public",
    detail,
    heading: [
      ...accounts.map((person) => renderProfile(person, detail)),
      ...hashtags.map((tag) => renderHashtag(tag, detail)),
    ].join(""),
  });
  const counts = `${plural(count, "post")}, ${plural(accounts.length, "account")} and ${plural(hashtags.length, "hashtag")}`;
  tell(session, file, `${counts} for "${words}"`);
}

function tell({ account, report }: Session, file: string, content: string): void {
  report.warn(`Wrote ${content} to ${account.path(file)}`, { notable: false });
}
