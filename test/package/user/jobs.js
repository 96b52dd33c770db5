import { Millrace } from "millrace/client";

const millrace = new Millrace({ url: process.env.MILLRACE_URL, token: process.env.MILLRACE_TOKEN });
const jobs = millrace.queue("jobs");
await jobs.create({ retry: { backoffMs: 1 } });
await Promise.all([1, 2, Uint8Array.of(3)].map((body) => jobs.send(body)));
await jobs.send(4);
await jobs.close();
await jobs.send(5).catch((error) => console.log(error.code));

let sum = 0;
function add({ body, attempts }) {
  if (attempts === 1) throw new Error("not yet");
  sum += body[0] ?? body;
}
await jobs.consume(add, { concurrency: 2, onError() {} }).done;
console.log(sum);
