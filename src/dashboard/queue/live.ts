import type { ExactBody, Queue, View } from "../../client/index.ts";

/** An open queue, as its tabs and dialogs get it. */
export interface Live {
  queue: Queue<ExactBody>;
  view: View;
  /** How many changes this page has made. Lists load again when it moves. */
  changes: number;
  /** Does something to the queue, then shows what has become of it. */
  change: <Result>(work: Promise<Result>) => Promise<Result>;
}

export interface LiveProps {
  live: Live;
}

export interface DialogProps extends LiveProps {
  onClose: () => void;
}
