/** Valid JSON without the space between its tokens. Numbers and escapes stay as they were written. */
export function compactJson(json: string): string {
  const marks = /"|[ \t\r\n]+/g;
  let compact = "";
  let from = 0;
  for (let mark = marks.exec(json); mark !== null; mark = marks.exec(json)) {
    if (mark[0] === '"') {
      marks.lastIndex = endOfString(json, marks.lastIndex);
    } else {
      compact += json.slice(from, mark.index);
      from = marks.lastIndex;
    }
  }
  return compact + json.slice(from);
}

function endOfString(json: string, start: number): number {
  let at = start;
  while (at < json.length && json[at] !== '"') at += json[at] === "\\" ? 2 : 1;
  return at + 1;
}
