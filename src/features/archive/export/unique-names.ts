import { identityOf } from "../../../model/ids.ts";

/** Leaves room for it in a name of 255 bytes. */
const MAX_MARK_LENGTH = 32;

/** Makes a file's path, with `mark` added to its name. */
export type Naming = (mark: string) => string;

/** Some file systems take names for the same that differ only in case, or in how an accent is encoded. */
function folded(file: string): string {
  return file.normalize("NFD").toLowerCase().toUpperCase().normalize("NFD");
}

/** Gives each post and each tag a file of its own, and the same one on every run. */
export class UniqueNames {
  /** The files of earlier runs and of this one, by their folded names. */
  private readonly taken = new Map<string, { file: string; owner: string }[]>();

  constructor(
    earlier: [file: string, owner: string][],
    /** The files that the format needs for itself. */
    private readonly reserved?: RegExp,
  ) {
    for (const [file, owner] of earlier) if (!reserved?.test(file)) this.take(file, owner);
  }

  /** The file that an earlier run gave this owner by this naming. */
  kept(naming: Naming, owner: string): string | undefined {
    return [markOf(owner), ""].map((mark) => this.ownFile(naming(mark), owner)).find(Boolean);
  }

  /** Where the plain name is someone else's, the owner's id is added. Unlike a count, that does not shift. */
  give(naming: Naming, owner: string): string {
    const kept = this.kept(naming, owner);
    if (kept) return kept;
    for (let count = 0; ; count++) {
      const file = naming(count === 0 ? "" : markOf(owner) + (count > 1 ? `-${count}` : ""));
      if (!this.taken.has(folded(file)) && !this.reserved?.test(file)) return this.take(file, owner);
      const own = this.ownFile(file, owner);
      if (own) return own;
    }
  }

  private ownFile(file: string, owner: string): string | undefined {
    return this.taken.get(folded(file))?.find((held) => identityOf(held.owner) === identityOf(owner))?.file;
  }

  private take(file: string, owner: string): string {
    this.taken.set(folded(file), [...(this.taken.get(folded(file)) ?? []), { file, owner }]);
    return file;
  }
}

function markOf(owner: string): string {
  return `-${identityOf(owner).replace(/\W/g, "").slice(-MAX_MARK_LENGTH)}`;
}
