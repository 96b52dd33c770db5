/** For all the queues of an isolate together. */
const CACHE_CHARS = 4 * 1024 * 1024;
/** A larger page holds a single message, which is seldom read twice. */
const LARGEST_PAGE_CHARS = 256 * 1024;

/** The oldest first. A page never changes, so nothing here is ever stale. */
const pages = new Map<object, string>();
let chars = 0;

export function cachedPage(page: object, read: () => string): string {
  let text = pages.get(page);
  if (text !== undefined) return text;
  text = read();
  if (text.length > LARGEST_PAGE_CHARS) return text;
  pages.set(page, text);
  chars += text.length;
  for (const oldest of pages.keys()) {
    if (chars <= CACHE_CHARS) break;
    uncachePage(oldest);
  }
  return text;
}

/** A consumer that keeps up then reads nothing back. It displaces no page, since older ones are needed sooner. */
export function offerPage(page: object, text: string): void {
  if (text.length > LARGEST_PAGE_CHARS || chars + text.length > CACHE_CHARS) return;
  pages.set(page, text);
  chars += text.length;
}

export function uncachePage(page: object): void {
  chars -= pages.get(page)?.length ?? 0;
  pages.delete(page);
}
