import { millrace } from "./connect.ts";

const requests = millrace.queue<string>("recipe-burst");
await requests.create({ capacity: 10, burst: { softQuota: 2, credit: 1 } });
await requests.send("free");
await requests.send("free");
await requests.send("on credit");
await requests.send("too much").catch((error) => console.log(error.code)); // => no_credit

await requests.take({ max: 3, waitMs: 1000 }); // Keeping up earns credit back.
console.log((await requests.send("welcome again")).status); // => accepted
await requests.delete();
