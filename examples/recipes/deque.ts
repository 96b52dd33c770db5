import { millrace } from "./connect.ts";

const pages = millrace.queue<string>("recipe-deque");
await pages.create({ capacity: 100, targets: { audit: { dispatcher: "log" } } });
await pages.send("home", { id: "a" });
await pages.send("about", { id: "b" });
await pages.send("offer", { id: "c", ttlMs: 60_000, onExpire: "audit" });
await pages.send("urgent", { id: "d", end: "front" });
console.log((await pages.send("home again", { id: "a" })).status); // => duplicate

await pages.updateMessage("b", { body: "about us" });
await pages.removeMessage("c");
console.log(await pages.hasMessage("c")); // => false

const [last] = (await pages.take({ end: "back" })).messages;
const [first] = (await pages.take()).messages;
console.log(first?.body, "/", last?.body); // => urgent / about us
await pages.delete();
