// Who the user last said a post is for, or was told that it is for. It is read from what msync prints, as the user would.
import { narrowest } from "./intent.ts";

function takeAsShown(post, words) {
  post.ceiling = narrowest(post.ceiling, /\b(public|unlisted|private|direct)\b/.exec(words)?.[1]);
  if (/local.only/.test(words)) post.isLocal = true;
}

/** gen and proposals write a private parent's visibility into the file, where it stays if the parent changes. */
export const writtenVisibility = (content) => /^visibility=(\w+)/m.exec(content)?.[1];

export function readQueueingNotice(run, post, stderr) {
  const line = stderr.split("\n").find((printed) => printed.startsWith(`${post.name}: `));

  run.check("shown", line, `queueing ${post.name} did not name its audience: ${stderr}`);
  if (!line) return;
  run.tell(`    ${line}`);
  takeAsShown(post, line);
}

export function readApproval(run, post, stdout) {
  const [line] = /audience: .*/.exec(stdout);
  run.tell(`    ${line}`);
  takeAsShown(post, line);
}

/** The post's file has become `content` by a slip. A visibility that has lost its line remains as a ceiling. */
export function afterSlip(post, content) {
  if (post.visibility !== "default" && !content.includes(`visibility=${post.visibility}`)) {
    Object.assign(post, { ceiling: narrowest(post.ceiling, post.visibility), visibility: "default" });
  }
  if (post.extra === "picture" && !content.includes("attach=")) post.extra = undefined;
}
