import { Millrace } from "millrace/client";

export const millrace = new Millrace({ url: process.env.MILLRACE_URL, token: process.env.MILLRACE_TOKEN });
