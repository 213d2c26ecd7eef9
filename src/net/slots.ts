import pLimit, { type LimitFunction } from "p-limit";

/** How many requests for one server may wait for their answers. A relay keeps to the server's number at its own end. */
const MOST = { server: 10, relay: 50 };

/** Shared by the accounts of one server. */
const slots = new Map<string, LimitFunction>();

/** The slots limit the server's load. Once it begins to answer, its work is done, so `work` may leave early. */
export function inSlot<Result>(
  url: URL,
  peer: keyof typeof MOST,
  work: (leave: () => void) => Promise<Result>,
): Promise<Result> {
  const key = `${peer} ${url.origin}`;
  const limit = slots.get(key) ?? pLimit(MOST[peer]);
  slots.set(key, limit);
  return new Promise((resolve, reject) => {
    limit(() => new Promise<void>((leave) => void work(leave).then(resolve, reject).finally(leave)));
  });
}
