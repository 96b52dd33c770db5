import { useState } from "preact/hooks";

export interface Cursors {
  /** Undefined on the first page. */
  cursor: string | undefined;
  page: number;
  previous: (() => void) | null;
  next: (cursor: string | null) => (() => void) | null;
}

/** Cursors lead only forward, so going back takes remembering them. A new `listing` starts at its first page. */
export function useCursors(listing: string): Cursors {
  const [state, setState] = useState({ listing, trail: [] as string[] });
  if (state.listing !== listing) setState({ listing, trail: [] });
  const trail = state.listing === listing ? state.trail : [];
  return {
    cursor: trail.at(-1),
    page: trail.length + 1,
    previous: trail.length === 0 ? null : () => setState({ listing, trail: trail.slice(0, -1) }),
    next: (cursor) => (cursor === null ? null : () => setState({ listing, trail: [...trail, cursor] })),
  };
}
