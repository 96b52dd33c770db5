/** Every body that the benchmark sends holds this, so that one can be known wherever it turns up. */
export const BODY_MARK = "~bench~";

/** What one queue's object has done, counted from outside it. */
export interface Activity {
  /** Times that it was brought into memory. */
  starts: number;
  /** Requests, alarm runs and socket frames. */
  events: number;
  /** The next three move only while it is watched. */
  rowsRead: number;
  rowsWritten: number;
  /** Values that SQLite returned with a body in them. */
  bodyReads: number;
}
