import { invalid } from "../protocol/errors.ts";
import { nameFault, QUEUE_NAME, QUEUE_NAME_RULE } from "../protocol/names.ts";

export function queryOf(url: string): string | undefined {
  const mark = url.indexOf("?");
  return mark === -1 ? undefined : url.slice(mark + 1);
}

export function pathOf(url: string): string {
  const mark = url.indexOf("?");
  return mark === -1 ? url : url.slice(0, mark);
}

/**
 * Makes a reader of a route's parameters. Hono's own passes over a bad escape, which would turn a slip into another
 * id. Segments are counted from the end, so it does not matter where the app is mounted.
 */
export function parameterReader(route: string): (url: string) => { queue: string; subject: string | undefined } {
  const template = route.split("/");
  const [queue, subject] = template.flatMap((part, at) =>
    part.startsWith("{") ? [{ field: part.slice(1, -1), fromEnd: at - template.length }] : [],
  );
  return (url) => {
    const segments = pathOf(url).split("/");
    if (segments.at(-1) === "") segments.pop();
    return {
      queue: queueName(decode("queue", segments.at(queue?.fromEnd ?? 0))),
      subject: subject && name(subject.field, decode(subject.field, segments.at(subject.fromEnd))),
    };
  };
}

function decode(field: string, segment = ""): string {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch {
    throw invalid(field, `The ${field} in the path is not percent-encoded UTF-8. Write % itself as %25.`);
  }
}

function queueName(text: string): string {
  if (QUEUE_NAME.test(text)) return text;
  throw invalid("queue", `A queue's name must be ${QUEUE_NAME_RULE}.`);
}

function name(field: string, text: string): string {
  const fault = nameFault(text);
  if (fault === null) return text;
  throw invalid(field, `The ${field} in the path ${fault}.`);
}
