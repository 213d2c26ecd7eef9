import fc from "fast-check";
import { expect, test } from "vitest";
import { sizeFault } from "../../src/features/encryption/format/checks.ts";
import { decrypt, encrypt, generateKey } from "../../src/features/encryption/format/cipher.ts";
import { readLetter, signLetter } from "../../src/features/encryption/format/letter.ts";
import { capacityOf, carrierTexts, joinParts } from "../../src/features/encryption/format/parts.ts";
import { carrierIn } from "../../src/formats/post/carrier.ts";
import { DEFAULT_LIMITS } from "../../src/model/server.ts";
import { describeWith } from "../support/index.ts";
import { addFriend, deliver, newCorrespondent, partsOf, setUpKeyed, signedLetter } from "./support.ts";

const ID = "0123456789abcdef01234567";
const SEEDED = { seed: 17, numRuns: 300 };
const mentions = fc.array(fc.stringMatching(/^[a-z]{1,12}(@[a-z]{1,12}\.test)?$/), {
  minLength: 1,
  maxLength: 4,
});
const letterOf = (body) => ({
  id: ID,
  from: "a@a.test",
  to: ["b@b.test"],
  time: "2026-12-01T10:00:00.000Z",
  cw: "",
  body,
});

test("any bytes that fit come back from parts that fit, whatever a server does to white space", () => {
  const bytes = fc.uint8Array({ minLength: 1, maxLength: 4000, size: "max" });
  const space = fc.constantFrom("\n", " ", "\n\n", " \r\n");
  fc.assert(
    fc.property(bytes, mentions, fc.integer({ min: 200, max: 5000 }), space, (all, to, characters, gap) => {
      const limits = { ...DEFAULT_LIMITS, characters };
      const data = all.subarray(0, capacityOf(to, limits));
      const texts = carrierTexts(data, ID, to, limits);
      expect([texts.length <= 10, texts.every(({ length }) => length <= characters)]).toEqual([true, true]);
      const parts = texts.map((text) => carrierIn(`${text.replace(/\n+/g, gap)}\n\nSent from a server`));
      expect(parts.map(({ number, count }) => [number, count])).toEqual(
        texts.map((_, index) => [index + 1, texts.length]),
      );
      expect(joinParts(parts.map((part) => part.data))?.equals(data)).toBe(true);
    }),
    SEEDED,
  );
});

test("the parser takes any text, and gives only parts within their bounds", () => {
  const piece = fc.oneof(
    fc.constantFrom(
      "@me ",
      "msync-encrypted v1 ",
      "msync-encrypted v",
      `msync-encrypted v1 ${ID} `,
      "/",
      "\n",
      "QUJD",
      "=",
    ),
    fc.nat(12).map(String),
    fc
      .tuple(fc.nat(12), fc.nat(12))
      .map(([number, count]) => `msync-encrypted v1 ${ID} ${number}/${count}\n`),
    fc.string({ unit: "binary", maxLength: 5 }),
  );
  const kinds = new Set();
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const part = carrierIn(pieces.join(""));
      kinds.add(part ? (part.flaw ?? "part") : "plain");
      if (!part) return;
      expect(part.number >= 1 && part.number <= part.count && part.count <= 10).toBe(true);
      expect([part.messageId, part.data]).toEqual([
        expect.stringMatching(/^[0-9a-f]+$/),
        expect.not.stringMatching(/\s/),
      ]);
    }),
    { ...SEEDED, numRuns: 2000 },
  );
  expect([...kinds].sort()).toEqual(["bad marker", "newer version", "part", "plain"]);
});

test("a letter with any byte changed is not read, or its signature does not fit", async () => {
  const key = await generateKey();
  fc.assert(
    fc.property(
      fc.string({ unit: "grapheme" }),
      fc.nat(),
      fc.integer({ min: 1, max: 255 }),
      (body, place, mask) => {
        const bytes = signLetter(letterOf(body), key);
        expect([readLetter(bytes).letter.body, readLetter(bytes).isSignedBy(key.key)]).toEqual([body, true]);
        bytes[89 + (place % (bytes.length - 89))] ^= mask;
        expect(readLetter(bytes)?.isSignedBy(key.key) ?? false).toBe(false);
      },
    ),
    { ...SEEDED, numRuns: 100 },
  );
});

test("the size that queueing reckons with is that of the ciphertext", async () => {
  const [own, other] = [await generateKey(), await generateKey()];
  for (const letter of [letterOf("Zoë"), letterOf("x".repeat(70_000))]) {
    const ciphertext = await encrypt(signLetter(letter, own), [own.key, other.key]);
    expect(sizeFault(letter, [], { ...DEFAULT_LIMITS, characters: 0 })).toContain(
      `by ${ciphertext.length} bytes`,
    );
    expect(readLetter(await decrypt(ciphertext, [other])).letter).toEqual(letter);
  }
});

describeWith(["age"], "with the program age", () => {
  test("it decrypts the joined parts with the exported key", async () => {
    const context = await setUpKeyed();
    const { user, world } = context;
    const friend = await addFriend(context);
    await user.post("secret", "@wren Grüße", "encrypt=true\ncw=Hush");
    await user.ok("sync");
    await friend.ok("key export keys.txt");
    const input = world
      .textsBy("me")
      .map((text) => text.split("\n").at(-1))
      .join("\n");
    const { stdout } = await friend.exec(["sh", "-c", "base64 -d | age -d -i keys.txt"], { input });
    expect(JSON.parse(stdout.split("\n")[1])).toEqual({
      id: /v1 (\w+)/.exec(world.textsBy("me")[0])[1],
      from: expect.stringMatching(/^me@/),
      to: [expect.stringMatching(/^wren@/)],
      time: expect.stringMatching(/Z$/),
      cw: "Hush",
      body: "@wren Grüße",
    });
  });

  test("msync reads what was put together with it by hand", async () => {
    const { user, world, key } = await setUpKeyed();
    const zoe = await newCorrespondent(world, "zoe@far.test");
    const { id, plain } = signedLetter(zoe);
    const { stdout } = await user.exec(["sh", "-c", `age -r ${key.split("-")[1]} | base64`], {
      input: plain,
    });
    deliver(world, zoe.name, partsOf(id, stdout, 2));
    await user.ok("sync");
    expect([user.bodies("dm.list"), user.field("encrypted", "dm.list")]).toEqual([
      ["@me The pier at nine."],
      ["signature fits a first-seen key"],
    ]);
  });
});
