import { expect, test } from "vitest";
import { BufferedResponse } from "@/server/net/body";

const USES = {
  text: (response) => response.text(),
  json: (response) => response.json(),
  arrayBuffer: async (response) => [...new Uint8Array(await response.arrayBuffer())],
  bytes: async (response) => [...(await response.bytes())],
  blob: async (response) => response.blob().then(async (blob) => [blob.type, await blob.text()]),
  formData: async (response) => [...(await response.formData())],
  stream: async (response) => (await response.body.getReader().read()).value,
  cancel: (response) => response.body.cancel(),
  clone: (response) => response.clone().text(),
};

/**
 * Creates one response, and calls each of `uses` on it in turn, such as reading it as text and then cloning it. Returns
 * everything that a caller could observe.
 */
async function observe(ResponseClass, uses) {
  const init = { status: 201, headers: { "content-type": "application/x-www-form-urlencoded" } };
  const response = new ResponseClass(new TextEncoder().encode('\ufeff"a=Grüße"'), init);
  const seen = [response instanceof Response, response.status, response.bodyUsed];
  for (const use of uses) seen.push(await (async () => use(response))().catch(({ name }) => name), response.bodyUsed);
  return seen;
}

test.each(Object.keys(USES))("after %s, a buffered response behaves like a standard one", async (first) => {
  for (const [name, second] of Object.entries(USES)) {
    const uses = [USES[first], second];
    expect(await observe(BufferedResponse, uses), name).toEqual(await observe(Response, uses));
  }
});
