// The table of the extras, which the faces hand to the core. Each has a folder with its own formats, stored files,
// sync steps (`sync-steps.ts`) and use cases (`index.ts`). A sync takes their steps in this order.
import fs from "node:fs";
import type { Feature } from "../model/feature.ts";
import type { Account } from "../store/account/account.ts";
import { PEOPLE_SETTING } from "../store/account/settings.ts";
import { archivedUrls, savedOwnPost } from "./archive/archive.ts";
import { pendingIds, proposalsStamp, proposedSubjects } from "./assistant/proposals/files.ts";
import { recordAnnouncementMoves } from "./blog/moves.ts";
import { announcedPostIds, hasAnnounced } from "./blog/outcomes.ts";
import { SeenParts } from "./encryption/seen-parts.ts";

const encryption: Feature<Account> = {
  encryption: {
    recogniser(account) {
      const seen = new SeenParts(account);
      return (reference) => seen.find(reference) !== undefined;
    },
    faultOf: async (store, draft) => (await import("./encryption/queueing.ts")).queueingFault(store, draft),
    moveKeys: async (account, store) =>
      (await import("./encryption/keys/own-keys.ts")).moveOwnKeys(account, store),
  },
  sync: {
    isUsed: ({ account, store }) =>
      SeenParts.existFor(account) || !!store.current.sealed || fs.existsSync(account.path("spool", "sealed")),
    load: () => import("./encryption/sync-steps.ts"),
  },
};

const markers: Feature<Account> = {
  sync: {
    isUsed: ({ settings }) => settings.flag("sync_markers"),
    load: () => import("./markers/sync-steps.ts"),
  },
};

const blog: Feature<Account> = {
  noteMoves: recordAnnouncementMoves,
  announcedPosts: announcedPostIds,
  sync: { isUsed: ({ account }) => hasAnnounced(account), load: () => import("./blog/sync-steps.ts") },
};

const archive: Feature<Account> = {
  savedPost: savedOwnPost,
  usedUrls: archivedUrls,
  sync: {
    isUsed: ({ settings, store, options }) =>
      options.receive &&
      (settings.flag(PEOPLE_SETTING) ||
        settings.timelines().some((timeline) => settings.isArchived(timeline)) ||
        Object.keys(store.current.archives).length > 0),
    load: () => import("./archive/sync-steps.ts"),
  },
};

const assistant: Feature<Account> = {
  proposals: { ids: pendingIds, stamp: proposalsStamp, subjects: proposedSubjects },
};

export const FEATURES: readonly Feature<Account>[] = [encryption, markers, blog, archive, assistant];
