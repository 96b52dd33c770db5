import { open } from "node:fs/promises";
import { addAbortSignal } from "node:stream";
import { LIMITS } from "../protocol/limits.ts";
import { type Line, linesOf } from "../protocol/read/text.ts";
import { decoded, encodingOf, find, lineEndOf, mayBeMark } from "./encoding.ts";
import { Failure, fileFailure, LineFailure } from "./failure.ts";
import { size } from "./format.ts";

const CHUNK_BYTES = 1 << 20;
const ENCODING_ADVICE = "Save it as UTF-8, or name its encoding, as in --encoding windows-1252.";

export interface Input {
  name: string;
  /** Unknown for a pipe. */
  bytes: number | undefined;
  bytesRead: number;
  chunks: AsyncIterable<Buffer>;
}

/** A file, or standard input for `-`. */
export async function openInput(file: string, signal?: AbortSignal): Promise<Input> {
  const name = file === "-" ? "standard input" : file;
  const input: Input = { name, bytes: undefined, bytesRead: 0, chunks: read() };
  const handle = file === "-" ? undefined : await open(file).catch(fail);
  input.bytes = (await handle?.stat())?.size || undefined;
  return input;

  function fail(error: unknown): never {
    throw signal?.aborted ? signal.reason : fileFailure("read", name, error);
  }

  async function* read(): AsyncGenerator<Buffer> {
    const stream = handle?.createReadStream({ highWaterMark: CHUNK_BYTES }) ?? process.stdin;
    try {
      for await (const chunk of signal ? addAbortSignal(signal, stream) : stream) {
        yield chunk;
      }
    } catch (error) {
      fail(error);
    }
  }
}

export async function readBytes(input: Input): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of input.chunks) {
    input.bytesRead += chunk.length;
    if (input.bytesRead > LIMITS.requestBytes) {
      throw new Failure(`${input.name} is larger than ${size(LIMITS.requestBytes)}, too large to send whole.`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function readText(input: Input, declared?: string): Promise<string> {
  const bytes = await readBytes(input);
  const encoding = encodingOf(bytes, declared);
  const text = decoded(bytes, encoding);
  if (text === undefined) throw new Failure(`${input.name} is not valid ${encoding.toUpperCase()}. ${ENCODING_ADVICE}`);
  return text;
}

/**
 * The lines that are not blank, in groups as they arrive; read each group before the next.
 * Memory holds one chunk and one line, whatever the input's length.
 */
export async function* readLines(input: Input, declared?: string): AsyncGenerator<Iterable<Line>> {
  let rest: Buffer = Buffer.alloc(0);
  let encoding: string | undefined;
  let lineEnd: Buffer | undefined;
  let number = 1;

  function* cut(atEnd: boolean): Generator<Line> {
    if (!atEnd && !encoding && mayBeMark(rest)) return;
    encoding ??= encodingOf(rest, declared);
    lineEnd ??= lineEndOf(rest, encoding, atEnd || rest.length > LIMITS.bodyTextBytes);
    while (rest.length > 0) {
      const found = lineEnd ? find(rest, lineEnd) : -1;
      if (found < 0 && !atEnd) return;
      const text = decoded(found < 0 ? rest : rest.subarray(0, found), encoding);
      if (text === undefined)
        throw new LineFailure(number, `it is not valid ${encoding.toUpperCase()}. ${ENCODING_ADVICE}`);
      const length = found < 0 ? rest.length : found + (lineEnd?.length ?? 0);
      input.bytesRead += length;
      rest = rest.subarray(length);
      for (const line of linesOf(`${text}\n`)) yield { text: line.text, number };
      number++;
    }
  }

  for await (const chunk of input.chunks) {
    rest = Buffer.concat([rest, chunk]);
    yield cut(false);
    if (rest.length > LIMITS.requestBytes)
      throw new LineFailure(number, `it is over ${size(LIMITS.requestBytes)} long.`);
  }
  yield cut(true);
}
