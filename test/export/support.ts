import fs from "node:fs";
import path from "node:path";
import { DAY, PNG, setUp } from "../support/index.ts";

export const HOSTILE_TEXT =
  '"\n---\ndraft: true\n{{< param x >}} {{% x %}} {% include x %} {{ site.secret }} <script>alert(1)</script> [x](javascript:alert(1)) ../../up';
export const HOSTILE_HTML =
  '<p><a href="javascript:alert(1)">link</a><img src=x onerror="alert(1)"><script>alert(1)</script> {<span>{</span>&lt; x &gt;}}</p><pre>{{&lt; x &gt;}}\n```\n&lt;script&gt;</pre>';

/** A user whose archive holds what `arrange` posts. Each post is a day after the one before. */
export async function archived(arrange) {
  const context = await setUp({ settings: { pull_posts: "oldest_first", archive_posts: "true" } });
  const { world, user } = context;
  let at = Date.parse("2026-01-29T09:00:00Z") - DAY;
  const post = (text, details = {}, name = "me") => {
    at += DAY;
    return world.post(name, text, { at, ...details });
  };
  const picture = (description) => {
    const upload = { id: `p${++world.sequence}`, bytes: PNG, description };
    world.media.set(upload.id, upload);
    return upload;
  };
  const posts = arrange({ post, picture, world });
  await user.ok("sync --refresh");
  return { ...context, posts };
}

/** The exported files by their path, without export's own manifest. */
export function filesIn(user, folder) {
  const root = path.join(user.home, folder);
  const names = fs
    .readdirSync(root, { recursive: true })
    .filter((name) => name !== ".msync-export.json" && fs.statSync(path.join(root, name)).isFile());
  return Object.fromEntries(
    names.sort().map((name) => [name, fs.readFileSync(path.join(root, name), "utf8")]),
  );
}
