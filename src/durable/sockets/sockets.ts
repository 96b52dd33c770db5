import { errorAnswer, toResponse } from "../../protocol/answer.ts";
import type { Call } from "../../protocol/call.ts";
import type { Variables } from "../../protocol/env.ts";
import { SOCKET_PROTOCOL } from "../../protocol/names.ts";
import { type Host, queueNotFound } from "../host.ts";
import { type Attachment, Connection, GOING_AWAY } from "./connection.ts";
import { serveFrame } from "./frames.ts";

const SERVICE_RESTART = 1012;

/** A queue's WebSockets. They hibernate: the object can leave memory while they, and their receives, stay open. */
export class Sockets {
  readonly #ctx: DurableObjectState;
  readonly #env: Variables;
  readonly #host: Host;
  readonly #connections = new Map<WebSocket, Connection>();

  constructor(ctx: DurableObjectState, env: Variables, host: Host) {
    this.#ctx = ctx;
    this.#env = env;
    this.#host = host;
    for (const socket of ctx.getWebSockets()) {
      if (socket.readyState !== WebSocket.OPEN) continue;
      const attachment: Attachment = socket.deserializeAttachment();
      if (attachment.overflowed) socket.close(SERVICE_RESTART, "The queue restarted, and its waits ended.");
      else this.#connect(socket, attachment);
    }
  }

  isOpen(holder: string): boolean {
    return this.#connections.values().some((connection) => connection.holder === holder);
  }

  accept({ grant, queue }: Call): Response {
    if (!this.#host.exists) return toResponse(errorAnswer(queueNotFound(queue)));
    const { 0: client, 1: socket } = new WebSocketPair();
    this.#ctx.setWebSocketAutoResponse(new WebSocketRequestResponsePair("ping", "pong"));
    this.#ctx.acceptWebSocket(socket);
    const attachment: Attachment = { holder: this.#host.platform.randomId(), grant, waits: [] };
    socket.serializeAttachment(attachment);
    this.#connect(socket, attachment);
    const headers = { "sec-websocket-protocol": SOCKET_PROTOCOL };
    return new Response(null, { status: 101, webSocket: client, headers });
  }

  hear(socket: WebSocket, frame: string | ArrayBuffer): void {
    const connection = this.#connections.get(socket);
    if (connection?.present()) serveFrame(this.#host, connection, frame);
  }

  closed(socket: WebSocket): void {
    // After hibernation a closing socket is not listed, and its leases have yet to lapse.
    const attachment: Attachment = socket.deserializeAttachment();
    (this.#connections.get(socket) ?? this.#connect(socket, { ...attachment, waits: [] })).close();
  }

  closeAll(): void {
    for (const connection of [...this.#connections.values()]) connection.close(GOING_AWAY, "The queue was deleted.");
  }

  #connect(socket: WebSocket, attachment: Attachment): Connection {
    const connection = new Connection(socket, attachment, this.#host, this.#env, () =>
      this.#connections.delete(socket),
    );
    this.#connections.set(socket, connection);
    return connection;
  }
}
