// An invented morning in a harbour town, for the demo of the reader.
import sharp from "sharp";
import { makePoll } from "./server/post-routes.ts";

const MINUTE = 60_000;
const PEOPLE = {
  me: "Sam",
  wren: "Wren Okafor",
  moss: "Moss 🌿",
  "tides@far.test": "Tide Tables",
  "haru@minato.test": "港のはる",
  "ines@cais.test": "Inês Prado",
  tern: "Tern",
  pike: "Old Pike",
};
const SUNRISE = `<svg xmlns="http://www.w3.org/2000/svg" width="720" height="320">
  <linearGradient id="sky" x2="0" y2="1"><stop stop-color="#27417a"/><stop offset="1" stop-color="#ffb36b"/></linearGradient>
  <rect width="720" height="220" fill="url(#sky)"/><circle cx="500" cy="200" r="60" fill="#ffe9a8"/>
  <rect y="210" width="720" height="110" fill="#16506b"/><path d="M120 230h190l-35 45h-125zM210 60v160h-80zM225 90v130h70z" fill="#1b1b24"/>
</svg>`;
const LATER = [
  ["tern", "The fog has lifted off the point. You can see the light again."],
  ["ines@cais.test", "Sardines are in. Bring your own bucket."],
  ["pike", "Whoever borrowed my long ladder: the gulls have noticed."],
  ["haru@minato.test", "午後は風が強くなるそうです。気をつけて ⛵"],
];

async function picture(world, description) {
  const upload = {
    id: "sunrise",
    bytes: await sharp(Buffer.from(SUNRISE)).png().toBuffer(),
    description,
    attached: true,
  };
  world.media.set(upload.id, upload);
  return upload;
}

/** Fills the world. Gives a function that has one more post arrive. */
export async function enliven(world) {
  for (const [name, shown] of Object.entries(PEOPLE)) {
    world.user(name, { json: { display_name: shown, bot: name.startsWith("tides") } });
  }
  let at = world.now() - 180 * MINUTE;
  const next = () => {
    at += 9 * MINUTE;
    return at;
  };
  const post = (name, text, favs = 0, details = {}) =>
    world.post(name, text, { at: next(), json: { favourites_count: favs }, ...details });

  post("tides@far.test", "High tide at 06:12, 4.3 m. Wind south-west 3. #harbour", 2);
  const ashore = post("me", "Ashore after nineteen days. What did I miss?", 6);
  const answer = post("wren", "@me The bakery changed hands, and the rye is better for it.", 1, {
    parent: ashore,
  });
  const soup = post(
    "ines@cais.test",
    "Leek soup for a cold galley: two leeks, one potato, too much pepper.\nhttps://cais.test/receitas/leek-soup",
    14,
    { notInHome: true },
  );
  for (const name of ["moss", "tern"]) world.boost(name, soup, { at: next() });
  post("pike", "It ends with the lighthouse keeper's letter, and I wept.", 3, { warning: "book spoilers" });
  post("haru@minato.test", "おはようございます。今朝の港はとても静かです 🌅", 9, {
    media: [await picture(world, "A sailing boat in front of the rising sun")],
  });
  const poll = makePoll(world, ["tea", "coffee", "whatever is hot"]);
  for (const [index, name] of ["wren", "tern", "pike"].entries())
    poll.votes.set(world.user(name), [index % 2]);
  post("moss", "What goes in the flask for the night watch?", 0, { poll });
  post("tern", "@wren @me And they open at five now.", 0, { parent: answer, visibility: "unlisted" });
  const secret = post("moss", "@me The spare key is under the blue buoy.", 0, { visibility: "direct" });

  world.notify("mention", "wren", answer, { time: answer.time });
  for (const name of Object.keys(PEOPLE).slice(1, 7))
    world.notify("favourite", name, ashore, { time: answer.time });
  world.notify("reblog", "pike", ashore, { time: answer.time });
  world.notify("follow", "haru@minato.test", undefined, { time: secret.time });
  world.notify("mention", "moss", secret, { time: secret.time });
  world.bookmark(soup);

  let count = 0;
  return () => world.post(...LATER[count++ % LATER.length]);
}
