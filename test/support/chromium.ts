const FLAGS =
  "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom";

/** Opens a page from the user's home folder, with no network, and gives its body as its scripts leave it. */
export async function inChromium(user, html, ...flags) {
  const { stdout } = await user.exec([
    "chromium",
    ...FLAGS.split(" "),
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ...flags,
    "--host-resolver-rules=MAP * ~NOTFOUND",
    `--user-data-dir=${user.home}/profile`,
    `file://${user.save("probe.html", html)}`,
  ]);
  return /<body>(.*)<\/body>/s.exec(stdout)[1];
}
