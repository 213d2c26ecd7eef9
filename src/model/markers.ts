/** The timelines for which a server keeps a marker: the id of the last entry that the user has read, in any app. */
export const MARKED_TIMELINES = ["home", "notifications"] as const;
export type MarkedTimeline = (typeof MARKED_TIMELINES)[number];
export type Markers = Partial<Record<MarkedTimeline, string>>;

/** What syncs remember of one timeline's marker. Losing it costs only repeated work and a repeated notice. */
export interface MarkerState {
  /** The marker that the reading position has followed to its end. A post that turns up below it later is unread. */
  followed?: string;
  /** The reading position (by its `check`) and the marker at the last time when nothing was left to send. */
  settled?: { check: string; marker?: string };
  /** The version of the server that took a marker for this timeline and did not keep it. */
  unkeptBy?: string;
  /** The user has been told that the marker cannot be moved past entries which the list lacks. */
  toldStuck?: boolean;
}

export type MarkersState = Partial<Record<MarkedTimeline, MarkerState>> & {
  /** The requests of whose refusal the user has been told. */
  toldRefused?: ("read" | "write")[];
};
