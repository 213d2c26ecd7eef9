export const EXIT = { done: 0, needsUser: 1, usage: 2, tryLater: 75 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** An error whose message is written for the user. */
export class MsyncError extends Error {
  readonly exitCode: ExitCode = EXIT.needsUser;

  override get name(): string {
    return this.constructor.name;
  }
}

export class UsageError extends MsyncError {
  override readonly exitCode: ExitCode = EXIT.usage;
}

export class TryLaterError extends MsyncError {
  override readonly exitCode: ExitCode = EXIT.tryLater;
}

export function exitCodeOf(error: unknown): ExitCode {
  return error instanceof MsyncError ? error.exitCode : EXIT.needsUser;
}

/** Needing the user wins over trying later. */
export function worstExitCode(codes: ExitCode[]): ExitCode {
  return [EXIT.usage, EXIT.needsUser, EXIT.tryLater].find((code) => codes.includes(code)) ?? EXIT.done;
}

export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Whether this is a fault in the program, rather than something that the server, the link or the disk has done. */
export function isUnexpected(error: unknown): boolean {
  return !(error instanceof MsyncError) && !/^E[A-Z]+$/.test(systemCode(error) ?? "");
}

export function describeUnexpected(error: unknown): string {
  return `an unexpected error in msync (${messageOf(error)})`;
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file has reached its size limit",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the file system is read-only",
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder, not a file",
  ENOTDIR: "part of the path is not a folder",
  ENAMETOOLONG: "the name is too long",
};

export function messageOf(error: unknown): string {
  const cause = SYSTEM_CAUSES[systemCode(error) ?? ""];
  if (cause === undefined) return error instanceof Error ? error.message : String(error);
  const { path } = error as NodeJS.ErrnoException;
  return path ? `${path}: ${cause}` : cause;
}
