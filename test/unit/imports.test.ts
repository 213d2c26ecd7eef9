import { expect, test } from "vitest";
import { newUser } from "../support/index.ts";
import { PROJECT } from "../support/user.ts";

test("the import check finds each kind of import that breaks the architecture", async () => {
  const user = newUser();
  const files = {
    "model/a.ts": 'import { b } from "../store/b.ts";',
    "store/b.ts": 'account.path("sync.queue");',
    "cli/read.ts": 'import { c } from "../app/c.ts";',
    "cli/show.ts": 'import type { B } from "../store/b.ts";',
    "app/c.ts": 'export { d } from "../net/d.ts";',
    "net/d.ts": "",
    "formats/e.ts": 'import { f } from "./f.ts";',
    "formats/f.ts": 'import type { G } from "./g.ts";',
    "formats/g.ts": 'await import("./e.ts");',
    "extras/h.ts": "",
    "features/index.ts": 'import { i } from "./blog/i.ts";',
    "features/blog/i.ts": "",
    "features/blog/index.ts": 'export { i } from "./i.ts";',
    "features/archive/j.ts": 'import { i } from "../blog/i.ts"; import "../blog/index.ts";',
    "cli/announce.ts": 'await import("../features/blog/i.ts");',
    "sync/k.ts": 'import type { I } from "../features/index.ts";',
  };
  for (const [name, text] of Object.entries(files)) user.save(`src/${name}`, text);
  const { code, stdout } = await user.exec([
    `${PROJECT}/node_modules/.bin/tsx`,
    `${PROJECT}/scripts/dev/check-imports.ts`,
    "src",
  ]);
  expect(code).toBe(1);
  expect(stdout.trimEnd().split("\n")).toEqual([
    "cli/announce.ts imports features/blog/i.ts, and not features/blog/index.ts",
    "cli/show.ts imports store/b.ts, but a face has to go through app",
    "extras/h.ts is in no known layer",
    "features/archive/j.ts imports features/blog/i.ts, and not features/blog/index.ts",
    "model/a.ts imports store/b.ts, which is above it",
    "sync/k.ts imports features/index.ts, which is above it",
    'store/b.ts uses path("sync.queue", which only store/outbox may',
    "app/c.ts loads net/d.ts, and an offline command loads app/c.ts",
    "The imports form a circle: formats/e.ts > formats/f.ts > formats/g.ts > formats/e.ts",
  ]);
});
