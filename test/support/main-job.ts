import { expect, vi } from "vitest";
import { PNG } from "./index.ts";
import { PATIENCE_MS } from "./patience.ts";

/** snac delivers between its own users a few seconds late. */
export function syncUntilSeen(user, check) {
  return vi.waitFor(
    async () => {
      await user.ok("sync");
      check();
    },
    { timeout: PATIENCE_MS, interval: 700 },
  );
}

async function queueThread(alice) {
  alice.save("pier.png", PNG);
  await alice.post(
    "top",
    "Ashore at last #tides",
    "attach=pier.png\ndescription=A stone pier\nreply_id=top\nvisibility=public",
  );
  await alice.post("below", "And the kettle is on.", "reply_to=top");
}

/** Two logged-in users post a thread with an image, fav, boost and bookmark it, and read all three lists. */
export async function doTheMainJob(alice, bob, prepare = queueThread) {
  await bob.ok(["queue", "follow", alice.account]);
  await bob.ok("sync");
  await syncUntilSeen(alice, () => expect(alice.read("notifications.list")).toContain("followed you."));

  await prepare(alice);
  await alice.ok("sync");
  expect(alice.bodies()).toEqual(["Ashore at last #tides", "And the kettle is on."]);
  await syncUntilSeen(bob, () => expect(bob.bodies()).toHaveLength(2));
  const top = bob.ids()[bob.bodies().indexOf("Ashore at last #tides")];
  expect(bob.field("reply to").map((id) => id.slice(10))).toEqual([top.slice(10)]);
  expect(bob.field("description")).toEqual(["A stone pier"]);

  for (const kind of ["fav", "boost", "bookmark"]) await bob.ok(["queue", kind, top]);
  await bob.ok("sync");
  expect(bob.queue).toEqual([]);
  expect(bob.bodies("bookmarks.list")).toEqual(["Ashore at last #tides"]);
  await syncUntilSeen(alice, () => {
    expect(alice.read("notifications.list")).toContain("favorited your post:");
    expect(alice.read("notifications.list")).toContain("boosted your post:");
  });
  await bob.ok("sync");
  expect([
    alice.bodies().length,
    bob.bodies().length,
    alice.field("notification id", "notifications.list").length,
  ]).toEqual([2, 2, 3]);
  return top;
}
