import { useEffect, useState } from "preact/hooks";
import { useSession } from "../lib/session.ts";
import type { Edit } from "./model.ts";

export interface Unsaved {
  edit: Edit | null;
  setEdit: (edit: Edit | null) => void;
}

/** A queue's unsaved settings. The session keeps them while other tabs and pages are looked at. */
export function useUnsaved(queue: string): Unsaved {
  const { edits } = useSession();
  const [edit, show] = useState(edits.get(queue) ?? null);
  const isEdited = edit !== null;

  // They may hold secrets, so they are never stored, and the browser asks before a reload loses them.
  useEffect(() => {
    if (!isEdited) return;
    const ask = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", ask);
    return () => removeEventListener("beforeunload", ask);
  }, [isEdited]);

  const setEdit = (next: Edit | null): void => {
    if (next === null) edits.delete(queue);
    else edits.set(queue, next);
    show(next);
  };
  return { edit, setEdit };
}
