/** Where a timeline stands. Every id here has been written, or hidden on purpose. */
export interface TimelineState {
  /** Paging resumes above this entry. It trails `newest` by the overlap. */
  cursor?: string;
  /** An entry just below the cursor. As a bound it makes the cursor itself show, which proves the join. */
  belowCursor?: string;
  /** The entries above the cursor, oldest first. */
  ahead: string[];
  /** The identities of the latest entries. */
  recent: string[];
  /** The `last_…_id` that `user.config` held when last seen; another value there is an outside change. */
  mirrored?: string;
  /** The cursor was taken from `user.config`, so `recent` may not reach down to it. */
  adopted?: boolean;
  /** Set once the server has shown that its lower bounds cannot be trusted. */
  distrustBounds?: boolean;
  /** The server's id for the list or account. */
  subjectId?: string;
  /** A first look found nothing, so all that comes is new. */
  startedEmpty?: boolean;
}
