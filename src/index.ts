// The library. All that this file exports is promised to keep working, so it exports little.
// `library/types.ts` describes it, and the other files in `library/` check the arguments and call `src/app`.

export { LinkError, RateLimitedError, RefusedError, TokenError } from "./app/errors.ts";
export { listAccounts, openAccount } from "./library/account.ts";
export type * from "./library/client-types.ts";
export type * from "./library/types.ts";
export { MsyncError, TryLaterError, UsageError } from "./model/errors.ts";
export type { ExportOptions } from "./model/export-options.ts";
export type { Visibility } from "./model/post.ts";
export type {
  AccountStatus,
  EntryJson,
  EntryView,
  ExportResult,
  ImportResult,
  SyncReport,
} from "./model/results.ts";
export type { ServerFacts } from "./model/server.ts";
export type { Author, Notification, Poll, Status } from "./model/status.ts";
