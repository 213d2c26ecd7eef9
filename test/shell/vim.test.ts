import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { describeWith, makePoll, PNG, setUpSynced } from "../support/index.ts";
import { installOpeners } from "../support/openers.ts";
import { installCommands } from "../support/terminal.ts";
import { PROJECT } from "../support/user.ts";

const EDITORS = { vim: ["vim", "--not-a-term", "-N"], nvim: ["nvim", "--headless"] };

/** Runs the lines in the editor with the plugin enabled, and gives what they pass to `Note`. */
async function edit(user, editor, file, lines, input = "") {
  const vimrc = user.save(
    "vimrc",
    `set runtimepath+=${PROJECT}/scripts/vim\nsyntax on\nset modeline noswapfile nomore\n`,
  );
  const script = [
    "let g:notes = []",
    "command! -nargs=1 Note call add(g:notes, <args>)",
    "try",
    ...lines,
    "catch",
    "Note v:exception",
    "endtry",
    "call writefile([json_encode(g:notes)], 'notes')",
    "qall!",
  ];
  await user.exec(
    [...EDITORS[editor], "-i", "NONE", "-u", vimrc, file, "-S", user.save("script.vim", script.join("\n"))],
    { input },
  );
  return JSON.parse(fs.readFileSync(`${user.home}/notes`, "utf8"));
}

async function withList() {
  const context = await setUpSynced();
  const { user, world, server } = context;
  const warned = world.post("zoe", "Soup $(touch pwned) | !touch pwned\nstatus id: 666", {
    warning: "food",
    visibility: "unlisted",
  });
  const boosted = world.post("tides", "High tide", { notInHome: true });
  world.boost("wren", boosted);
  world.post("zoe", "vim: set tabstop=13 :");
  await user.ok("sync");
  // The buffer's account is not the default one.
  user.addAccount(server.origin, world.issueToken("alt"), {
    name: "alt@example.test",
    settings: { is_default: "true" },
  });
  installCommands(user);
  return { ...context, warned, boosted, list: user.path("home.list") };
}

describeWith(Object.keys(EDITORS), "the vim package", () => {
  describe.each(Object.keys(EDITORS))("in %s", (editor) => {
    test("a post keeps its audience when its header is deleted, before and after a save", async () => {
      const { user, list } = await withList();
      await edit(user, editor, list, [
        "MsyncPost -p direct",
        "%delete | call setline(1, '@zoe one') | write",
        "call setline(1, '@zoe two') | write",
      ]);
      expect([user.queue, user.read("queuedposts/new_post")]).toEqual([
        ["POST new_post"],
        expect.stringMatching(/^visibility=direct\n.*\n@zoe two$/m),
      ]);
    });

    test("a list is highlighted and folded, has motions, and sets no modeline; other files are left alone", async () => {
      const { user, list } = await withList();
      const elsewhere = user.save("shopping.list", "cw: milk\n");
      const notes = await edit(user, editor, list, [
        "sleep 50m",
        "Note [&filetype, &tabstop, synIDattr(synID(3, 1, 1), 'name')]",
        "Note [foldtextresult(search('^cw: ')), foldclosed(line('.') + 1) > 0, foldclosed(4)]",
        "normal gg2]]",
        "Note getline(line('.') + 3)",
        "normal [[",
        "Note getline(line('.') + 2)",
        `edit ${elsewhere}`,
        "Note [&filetype ==# 'msynclist', exists(':MsyncFav')]",
        "help :MsyncReply",
        "Note expand('%:t')",
      ]);
      expect(notes).toEqual([
        ["msynclist", 8, "msyncAuthor"],
        ["cw: food ", 1, -1],
        "boosted by: Wren (@wren)",
        "author: Zoe (@zoe)",
        [0, 0],
        "msync.txt",
      ]);
    });

    test("a fetched profile is a list, also when piped, in which only the posts can be faved", async () => {
      const { user, warned } = await withList();
      await user.ok("queue whois zoe -a me");
      await user.ok("sync -s -a me");
      const file = "fetched/whois/zoe@example.test.list";
      const lines = ["Note &filetype", "silent! MsyncFav", "normal ]]", "MsyncFav"];
      expect(await edit(user, editor, user.path(file), lines)).toEqual(["msynclist"]);
      expect(user.queue).toEqual([`FAV ${warned.id}`]);
      expect(await edit(user, editor, "-", ["Note &filetype"], user.read(file))).toEqual(["msynclist"]);
    });

    test("acting on an entry, replying, and a sync in the background that reloads the list", async () => {
      const { user, world, list, warned, boosted } = await withList();
      const notes = await edit(user, editor, list, [
        "call search('^ status id: 666')",
        "MsyncFav",
        "MsyncThread",
        "MsyncReply",
        "call setline('$', getline('$') . 'Yum https://example.com/' . repeat('x', 50))",
        "Note [&filetype, msync#post#Length(), synIDattr(synID(1, 1, 1), 'name')]",
        "call append(0, 'visibilty=direct')",
        "MsyncQueue",
        "Note [&filetype, synIDattr(synID(1, 1, 1), 'name')]",
        "1delete",
        "MsyncQueue",
        "normal ]]",
        "MsyncBoost",
        "normal \\m",
        "MsyncSync -a me",
        "Note search('Yum', 'nw')",
        "while !search('Yum', 'nw') | sleep 50m | endwhile",
        "sleep 50m",
        "Note [search('Yum', 'nw') > 0, foldclosed(search('Yum', 'nw')) > 0]",
        "call cursor(9, 1)",
        "MsyncThread",
        "Note expand('%:t')",
      ]);
      expect(notes).toEqual([
        ["msyncpost", 36, "msyncKey"],
        ["msyncpost", "msyncBadLine"],
        0,
        [1, 1],
        `${warned.id}.list`,
      ]);
      expect(world.actions.toSorted()).toEqual([
        `bookmark ${boosted.id}`,
        `boost ${boosted.id}`,
        `fav ${warned.id}`,
      ]);
      expect(world.postsBy("me")).toMatchObject([
        { parent: warned, warning: "food", visibility: "unlisted", text: expect.stringMatching(/^@zoe Yum/) },
      ]);
      expect(fs.existsSync(`${user.home}/pwned`)).toBe(false);
    });

    test(":MsyncRead starts at the first unread entry, and saves what is passed in a stale, edited or trimmed list", async () => {
      const { user, world, list } = await withList();
      for (const text of ["海 four", "five", "six", "seven"]) world.post("zoe", text);
      await user.ok("sync -a me");
      fs.writeFileSync(list, user.read("home.list").replaceAll("\n", "\r\n"));
      await user.ok(`position -a me --past ${user.ids()[3]}`);
      const body = "Note trim(getline(search('^body: ', 'nW')))";
      const unread = "Note json_decode(system('msync position -a me --json')).unread";
      world.post("zoe", "eight");
      const notes = await edit(user, editor, "other", [
        "MsyncRead -a me",
        body,
        "call system('msync sync -a me')",
        "normal ]][[[[",
        "edit other",
        unread,
        "MsyncRead home -a me",
        body,
        "1,3delete",
        "call search('^body: five')",
        "normal ]]",
        "split other",
        unread,
        "close",
        "edit!",
        "MsyncRead",
        `call writefile(readfile('${list}', 'b')[msync#list#EntryEnd(1) :], '${list}', 'b')`,
        "edit!",
        "sleep 20m",
        body,
        "normal ]]",
      ]);
      expect(notes).toEqual(["body: 海 four", 4, "body: five", 3, "body: six"]);
      expect((await user.ok("read home -a me")).match(/^body: \w+/gm)).toEqual([
        "body: seven",
        "body: eight",
      ]);
    });

    test(":MsyncRead knows a list behind a symbolic link", async () => {
      const { user } = await withList();
      fs.renameSync(user.path(), `${user.home}/elsewhere`);
      fs.symlinkSync(`${user.home}/elsewhere`, user.path());
      const lines = ["MsyncRead -a me", "Note [&filetype, &tabstop, &g:modeline]", "MsyncFav"];
      expect(await edit(user, editor, "other", lines)).toEqual([["msynclist", 8, 1]]);
      expect(user.queue).toHaveLength(1);
    });

    test("every way to write a post queues it once, with quoted arguments, and a refused post stays open", async () => {
      const { user, world, list } = await withList();
      const notes = await edit(user, editor, list, [
        "set autowrite",
        `MsyncPost -b "two words #tag % \\"q\\" | \`touch pwned\`" -c it\\'s' 'ok`,
        "Note &autowrite",
        "write copy",
        "write",
        "wq",
        "MsyncPost -b second",
        "normal ZZ",
        "MsyncPost",
        "wq",
        "MsyncPost -b 'open",
        "MsyncReply",
        "normal ithird",
        "call append(0, 'visibilty=direct')",
        "wq",
        "Note [winnr('$'), execute('messages') =~# 'visibilty']",
        "1delete",
        "xit",
        "Note [winnr('$'), &autowrite]",
      ]);
      expect(notes).toEqual([0, [2, 1], [1, 1]]);
      await user.ok("sync -a me");
      expect(world.postsBy("me")).toMatchObject([
        { text: 'two words #tag % "q" | `touch pwned`', warning: "it's ok" },
        { text: "second" },
        { text: expect.stringMatching(/^@\S+ third$/) },
      ]);
      expect(fs.readFileSync(`${user.home}/copy`, "utf8")).toContain("two words");
    });

    test("saving a post again changes it, also after a sync has published it and another has its name", async () => {
      const { user, world, list } = await withList();
      user.save("a.png", PNG);
      const notes = await edit(user, editor, list, [
        "MsyncPost -b one -f a.png -d cat",
        "write",
        "normal A two",
        "write",
        "call system('msync sync -a me')",
        "call system('msync queue post -a me -', 'other')",
        "normal A three",
        "write",
        "Note [&modified, &modifiable]",
        "wq",
        "MsyncPost -b refused",
        "call append(0, 'bad=1')",
        "wq!",
        "wqall",
        "Note winnr('$')",
      ]);
      expect(notes).toEqual([[0, 0], 2]);
      expect(world.postsBy("me")).toMatchObject([{ text: "one two" }]);
      await user.ok("sync -a me");
      expect(world.postsBy("me").map(({ text }) => text)).toEqual(["one two three", "other"]);
      expect(fs.readdirSync(user.path("drafts"))).toEqual([]);
    });

    test("piped entries are a list, which votes and opens links for the account that has them", async () => {
      const { user, world } = await withList();
      const { opened } = installOpeners(user);
      const poll = makePoll(world, ["2", "-1"]);
      const { id } = world.post("zoe", "https://a.test/1 or https://a.test/12?a&b", { poll });
      world.post("zoe", "vim: set tabstop=13 :");
      await user.ok("sync -a me");
      const text = await user.ok("read home -a me");
      const lines = [
        "Note [&filetype, &tabstop]",
        "call search('a.test/12')",
        "MsyncOpen",
        "while execute('messages') !~# 'opened' | sleep 20m | endwhile",
        'call feedkeys("2\\<CR>", "t")',
        "MsyncVote",
      ];
      expect(await edit(user, editor, "-", lines, text)).toEqual([["msynclist", 8]]);
      expect((await opened(1))[0][1]).toBe("https://a.test/12?a&b");
      expect(user.queue).toEqual([expect.stringMatching(new RegExp(`^VOTE ${id} .*-1`))]);

      fs.copyFileSync(user.path("home.list"), user.path("../alt@example.test/home.list"));
      const twice = ["MsyncFav", "Note execute('1messages')", "MsyncAccount me", "MsyncBoost"];
      expect((await edit(user, editor, "-", twice, text))[0]).toMatch(/have this post; choose with/);
      expect(user.queue.slice(1)).toEqual([expect.stringMatching(/^BOOST/)]);
    });
  });
});
