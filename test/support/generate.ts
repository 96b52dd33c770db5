export { generate as setup } from "../../scripts/generate.ts";
