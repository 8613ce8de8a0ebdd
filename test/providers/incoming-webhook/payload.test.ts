import { expect, test } from "vitest";
import { readPayload } from "@/providers/collect/incoming-webhook/payload";

async function read(body, type) {
  const request = new Request("https://news.example/", { method: "POST", body, headers: { "content-type": type } });
  return (await readPayload(request)).document;
}
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);

test.each([
  ["60 levels", nested(60)],
  ["many lists side by side", JSON.stringify(Array(99).fill([{}]))],
  ["brackets in text", JSON.stringify(["\\", `"${"[".repeat(99)}`])],
])("JSON with %s is read", async (_, json) => {
  expect(await read(json, "application/json")).toEqual(JSON.parse(json));
});

test.each([
  ["61 levels", nested(61)],
  ["61 levels after brackets in text", `["]]\\\\", ${nested(60)}]`],
  ["levels that never close", '{"a":'.repeat(99)],
])("JSON with %s is refused for its depth", async (_, json) => {
  await expect(read(json, "application/json")).rejects.toThrow("nested more than 60 deep");
});

test("a body that is nested too deep, and is not labelled as JSON, is kept as text", async () => {
  const log = "[backup] \x1b[32mdone\n".repeat(99);
  expect(await read(log, "text/plain")).toBe(log);
  expect(await read(`payload=${nested(61)}`, "application/x-www-form-urlencoded")).toEqual({ payload: nested(61) });
});
