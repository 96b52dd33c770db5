import { once } from "node:events";
import { expect, test } from "vitest";
import { range, useServer, viewed } from "../delivery/setup.ts";
import { FOREVER, peerOf } from "../socket/peer.ts";

const api = useServer();

async function connect({ name }) {
  const protocols = ["millrace.v1", `bearer.${Buffer.from(api.token).toString("base64url")}`];
  const socket = new WebSocket(`${api.url.replace("http", "ws")}/v1/queues/${name}/socket`, protocols);
  await once(socket, "open");
  return peerOf(socket);
}

test("consumers that stop together do not spend a message's attempts between them", async () => {
  const queue = await api.createQueue();
  const peers = [];
  for (const _ of range(12)) {
    const peer = await connect(queue);
    peers.push({ ...peer, delivery: peer.call("receive", FOREVER) });
    await peer.caughtUp();
  }
  await queue.post("/send", { id: "a", body: 1 });
  await peers[0].delivery;

  for (const { socket } of peers) socket.close();
  await viewed(queue, { waiting: { receivers: 0 }, counts: { leased: 0 } });
  expect((await queue.get("/messages/a")).body).toMatchObject({ state: "ready", attempts: 1 });
});
