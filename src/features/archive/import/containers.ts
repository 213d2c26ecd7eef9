// A zip, a tar or a folder, each read as a series of files. A file's name is only ever compared, and never
// becomes a path that is written to. Links are passed over, so nothing outside can be read through them.

import fs from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream";
import zlib from "node:zlib";
import { Parser } from "tar";
import yauzl from "yauzl";
import { MsyncError, messageOf } from "../../../model/errors.ts";
import { ifPresent, readRange, withFile } from "../../../store/disk/files.ts";

export interface PackedFile {
  /** With `/` between its parts. */
  name: string;
  /** It can be read once, and only until the next file is asked for. */
  content(): AsyncIterable<Buffer>;
}

/** Each call goes through the files anew. A folder is searched only `depth` levels down. */
export type Container = (depth?: number) => AsyncIterable<PackedFile>;

type Reader = (depth: number) => AsyncIterable<PackedFile>;

export const EXPECTED =
  "Expected the archive that Mastodon gives under Preferences, Import and export: " +
  "a .zip, a .tar.gz or the unpacked folder, with outbox.json and actor.json.";

const CHUNK_BYTES = 256 * 1024;
const [TYPE_BITS, LINK_TYPE] = [0o170000, 0o120000];
const MACOS_LEFTOVER = /(^|\/)(__MACOSX\/|\._)/;

/** `onRead` is told how much of a tar has been gone through, since finding anything in one takes that long. */
export function openContainer(file: string, onRead: (share: number) => void): Container {
  const read = readerOf(file, onRead);
  async function* explained<Item>(items: AsyncIterable<Item>): AsyncGenerator<Item> {
    try {
      yield* items;
    } catch (cause) {
      if (cause instanceof MsyncError || (cause as NodeJS.ErrnoException).syscall) throw cause;
      throw new MsyncError(
        `${file} is cut short or damaged (${messageOf(cause).replace(/\.$/, "")}). Download the archive again.`,
        { cause },
      );
    }
  }
  return async function* (depth = Infinity) {
    for await (const { name, content } of explained(read(depth))) {
      const parts = name.split(/[\\/]/).filter((part) => part !== "" && part !== ".");
      if (parts.includes("..") || MACOS_LEFTOVER.test(parts.join("/"))) continue;
      yield { name: parts.join("/"), content: () => explained(content()) };
    }
  };
}

/** Goes by the content, since browsers rename downloads and unpack them halfway. */
function readerOf(file: string, onRead: (share: number) => void): Reader {
  const stat = ifPresent(() => fs.statSync(file));
  if (!stat) throw new MsyncError(`${file} does not exist. ${EXPECTED}`);
  if (stat.isDirectory()) return (depth) => folderFiles(file, "", depth);
  if (!stat.isFile()) throw new MsyncError(`${file} is not a file or a folder. ${EXPECTED}`);
  const start = withFile(file, "r", (fd) => readRange(fd, 0, 512)).toString("latin1");
  if (start.startsWith("PK")) return () => zipFiles(file);
  const isGzip = start.startsWith("\x1f\x8b");
  if (isGzip || start.startsWith("ustar", 257)) {
    return () => tarFiles(file, isGzip, (bytes) => onRead(bytes / stat.size));
  }
  const hint = /^(outbox|actor)\.json$/.test(path.basename(file)) ? " Give the folder that holds it." : "";
  throw new MsyncError(`${file} is ${stat.size === 0 ? "empty" : "not an archive"}.${hint} ${EXPECTED}`);
}

async function* folderFiles(root: string, folder: string, depth: number): AsyncGenerator<PackedFile> {
  for (const entry of fs.readdirSync(path.join(root, folder), { withFileTypes: true })) {
    const name = `${folder}/${entry.name}`;
    if (entry.isDirectory() && depth > 0) yield* folderFiles(root, name, depth - 1);
    if (entry.isFile()) yield { name, content: () => fs.createReadStream(path.join(root, name)) };
  }
}

async function* zipFiles(file: string): AsyncGenerator<PackedFile> {
  // If yauzl decoded the names, it would refuse the whole archive for one that starts with a slash.
  const zip = await yauzl.openPromise(file, { decodeStrings: false, autoClose: false });
  try {
    for await (const entry of zip.eachEntry()) {
      const name = entry.fileNameRaw.toString();
      if (name.endsWith("/") || ((entry.externalFileAttributes >>> 16) & TYPE_BITS) === LINK_TYPE) continue;
      if (entry.isEncrypted())
        throw new MsyncError(`${file} has a password. Unpack it, and give the folder.`);
      yield {
        name,
        async *content() {
          let checksum = 0;
          for await (const chunk of await zip.openReadStreamPromise(entry)) {
            checksum = zlib.crc32(chunk, checksum);
            yield chunk;
          }
          if (checksum !== entry.crc32) throw new Error(`the checksum of ${name} is wrong`);
        },
      };
    }
  } finally {
    zip.close();
  }
}

/** A file's name, then its content in chunks, then null. */
type TarPiece = string | Buffer | null;

async function* tarFiles(
  file: string,
  isGzip: boolean,
  onRead: (bytes: number) => void,
): AsyncGenerator<PackedFile> {
  const pieces = tarPieces(file, isGzip, onRead);
  async function* content(): AsyncGenerator<Buffer> {
    for (let next = await pieces.next(); Buffer.isBuffer(next.value); next = await pieces.next()) {
      yield next.value;
    }
  }
  for await (const piece of pieces) {
    if (typeof piece === "string") yield { name: piece, content };
  }
}

/** The parser is fed a chunk only when the last one's pieces are used up, which keeps the memory flat. */
async function* tarPieces(
  file: string,
  isGzip: boolean,
  onRead: (bytes: number) => void,
): AsyncGenerator<TarPiece> {
  const ready: TarPiece[] = [];
  let [failure, hasEntries]: [unknown, boolean] = [undefined, false];
  const parser = new Parser({
    strict: true,
    onReadEntry(entry) {
      hasEntries = true;
      if (!["File", "OldFile", "ContiguousFile"].includes(entry.type)) return void entry.resume();
      ready.push(entry.path);
      entry.on("end", () => ready.push(null)).on("data", (chunk: Buffer) => ready.push(chunk));
    },
  });
  parser.on("error", (error) => {
    failure ??= hasEntries ? error : new MsyncError(`${file} is not a tar archive. ${EXPECTED}`);
  });
  const packed = fs.createReadStream(file, { highWaterMark: CHUNK_BYTES });
  // An error of either stream comes out of the loop.
  const bytes = isGzip ? pipeline(packed, zlib.createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : packed;
  for await (const chunk of bytes) {
    parser.write(chunk);
    if (failure) throw failure;
    onRead(packed.bytesRead);
    yield* ready.splice(0);
  }
  parser.end();
  if (failure) throw failure;
  yield* ready;
}
