// Encrypted direct messages. `format/` is what goes over the wire, `keys/` the user's keys and their contacts',
// and `sync/` sends and receives. `queueing.ts` checks a draft, and `seen-parts.ts` remembers which posts were parts.
export {
  addContactKey,
  exportKeys,
  importKeys,
  keyInUse,
  listKeys,
  makeKey,
  publishKey,
  removeContactKey,
} from "./keys/manage.ts";
export { moveOwnKeys } from "./keys/own-keys.ts";
