import type { Page, PageOptions } from "./types.ts";

/** Every item of a listing, fetched a page at a time. */
export async function* everyItem<Key extends string, Item, Options extends PageOptions>(
  key: Key,
  options: Options,
  list: (options: Options) => Promise<Page<Key, Item>>,
): AsyncGenerator<Item, void> {
  let { cursor } = options;
  do {
    const page = await list({ ...options, cursor });
    yield* page[key];
    cursor = page.cursor;
  } while (cursor !== null);
}
