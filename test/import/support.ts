import fs from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import * as tar from "tar";
import yazl from "yazl";

export const PUBLIC = "https://www.w3.org/ns/activitystreams#Public";
export const ME = "https://example.test/users/me";
export const KEY = "-----BEGIN RSA PRIVATE KEY-----";

/** A post as Mastodon's archive has it. `note` overrides its fields. */
export function create(id, text, { by = ME, to = [PUBLIC], cc = [`${by}/followers`], ...note } = {}) {
  const uri = `${by}/statuses/${id}`;
  const published = note.published ?? "2019-03-04T05:06:07Z";
  const content = `<p>${text}</p>`;
  return {
    id: `${uri}/activity`,
    type: "Create",
    actor: by,
    published,
    to,
    cc,
    object: {
      id: uri,
      type: "Note",
      summary: null,
      inReplyTo: null,
      published,
      url: `${new URL(by).origin}/@me/${id}`,
      attributedTo: by,
      to,
      cc,
      sensitive: false,
      content,
      contentMap: { en: content },
      attachment: [],
      tag: [],
      ...note,
    },
  };
}

export function announce(id, object, { to = [PUBLIC] } = {}) {
  const published = "2019-03-05T00:00:00Z";
  return { id: `${ME}/statuses/${id}/activity`, type: "Announce", actor: ME, published, to, cc: [], object };
}

export const tailOf = (name) => `media_attachments/files/000/001/original/${name}`;
export const picture = (url, name = null) => ({ type: "Document", mediaType: "image/png", url, name });

export function actorJson(id = ME, preferredUsername = "me") {
  const publicKey = { id: `${id}#main-key`, privateKeyPem: KEY };
  return JSON.stringify({
    id,
    type: "Person",
    preferredUsername,
    name: "Me",
    followers: `${id}/followers`,
    publicKey,
  });
}

/** The archive's files by name, in the order of Mastodon's tar: the media first and the actor last. */
export function filesOf(items, media = {}, actor = actorJson()) {
  const outbox = {
    id: "outbox.json",
    type: "OrderedCollection",
    totalItems: items.length,
    orderedItems: items,
  };
  return { ...media, "outbox.json": JSON.stringify(outbox), "actor.json": actor };
}

export function asFolder(user, files, name = "unpacked") {
  for (const [file, content] of Object.entries(files)) user.save(path.join(name, file), content);
  return name;
}

export async function asZip(user, files, options = {}) {
  const zip = new yazl.ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, options);
  zip.end(options);
  await pipeline(zip.outputStream, fs.createWriteStream(`${user.home}/archive.zip`));
  return "archive.zip";
}

export function asTar(user, files, { gzip = true } = {}) {
  const cwd = path.join(user.home, asFolder(user, files, "packed"));
  tar.create({ file: `${user.home}/archive.tgz`, cwd, gzip, sync: true }, Object.keys(files));
  return "archive.tgz";
}

/** The content of each file below a folder, by name. */
export function treeOf(folder, describe = (file) => fs.readFileSync(file, "latin1")) {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true }).sort() : [];
  const files = names.filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, describe(path.join(folder, name))]));
}

export function recordsOf(user) {
  const files = Object.entries(treeOf(user.path("archive/posts"), (file) => fs.readFileSync(file, "utf8")));
  return files.filter(([name]) => /^\d.*\.json$/.test(name)).map(([, text]) => JSON.parse(text));
}

export const mediaOf = (user) => Object.values(treeOf(user.path("archive/media"))).sort();
