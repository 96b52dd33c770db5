import type { Env } from "../env.ts";
import type { DirectoryObject } from "./directory-object.ts";

const DIRECTORY_NAME = "directory";

/** A stub is spent after an error, so take a new one for each call. */
export function directoryOf(env: Pick<Env, "DIRECTORY">): DurableObjectStub<DirectoryObject> {
  return env.DIRECTORY.getByName(DIRECTORY_NAME);
}
