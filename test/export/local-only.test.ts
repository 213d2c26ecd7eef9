import { expect, test } from "vitest";
import { archived, filesIn } from "./support.ts";

const json = { local_only: true };
const secretsIn = (user, folder) =>
  [
    ...new Set(
      Object.entries(filesIn(user, folder))
        .join()
        .match(/SECRET \w+/g),
    ),
  ].sort();

test.each(["markdown", "obsidian", "json", "html"])(
  "%s: local-only text gets out by no route unless it is asked for",
  async (format) => {
    const { user } = await archived(({ post, picture, world }) => {
      post("SECRET post", { json, media: [picture("SECRET picture")] });
      world.boost("me", post("SECRET boost", { json }, "wren"));
      const top = post("Top", { quoted: post("SECRET quote", { json }, "wren") });
      post("Third", { parent: post("SECRET part", { parent: top, json }) });
      post("SECRET comment", { parent: top, json }, "wren");
    });
    const words = `--format ${format} --threaded --with-replies --visibility public,unlisted,private`;
    await user.ok(`export plain ${words}`);
    expect(secretsIn(user, "plain")).toEqual([]);
    expect(Object.values(filesIn(user, "plain")).join()).toMatch(/Top[\s\S]*Third/);
    await user.ok(`export asked ${words} --include-local-only`);
    expect(secretsIn(user, "asked")).toEqual(
      ["boost", "comment", "part", "picture", "post", "quote"].map((word) => `SECRET ${word}`),
    );
  },
);

test("an earlier export of local-only posts ends up like one of private posts", async () => {
  const left = async (details, flags) => {
    const { user } = await archived(({ post }) => {
      post("SECRET post", details);
      post("SECRET part", { parent: post("Top"), ...details });
    });
    await user.ok(`export site --format html ${flags}`);
    await user.ok("export site --format html");
    return Object.entries(filesIn(user, "site")).flatMap(([name, text]) =>
      [...new Set(text.match(/SECRET \w+/g))].map((secret) => [name.replace(/\d+/, "ID"), secret]),
    );
  };
  const local = await left({ json }, "--include-local-only");
  expect(local).toEqual([["posts/ID.html", "SECRET post"]]);
  expect(local).toEqual(await left({ visibility: "private" }, "--visibility public,private"));
});
