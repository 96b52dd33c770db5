/** `npm run bench`. The rest is imported late, because its packages may have to be installed first. */
import { install } from "./install.ts";

install();
await import("./main.ts");
