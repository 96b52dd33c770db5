import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { PLANTED_BUGS } from "../simulation/planted-bugs.ts";

/** In a process of its own, where a bug can be planted as the source loads. */
function simulate(...flags) {
  return spawnSync(process.execPath, ["test/simulation/run.ts", "--from", "1", ...flags], { encoding: "utf8" });
}

test("the queue agrees with the model through faults, and then drains", () => {
  const { stdout, stderr } = simulate("--seeds", "20");
  expect(stderr).not.toContain("failed");
  expect(stdout).toMatch(/^Seeds 1 to 20 pass: \d{4,} turns judged, [1-9]\d* made to fail/);
});

test.each(Object.keys(PLANTED_BUGS))("a planted bug is caught: %s", (bug) => {
  const { status, stderr } = simulate("--seeds", "20", "--plant", bug);
  expect(stderr).toMatch(/Seed \d+ failed at step/);
  expect(status).toBe(1);
});

test("it also agrees with pages and a journal of their real sizes", () => {
  expect(simulate("--seeds", "3", "--full-size").stdout).toContain("Seeds 1 to 3 pass");
});
