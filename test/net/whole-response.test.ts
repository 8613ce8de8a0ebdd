import { expect, test } from "vitest";
import { WholeResponse } from "@/server/net/whole-response";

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

async function story(Kind, uses) {
  const init = { status: 201, headers: { "content-type": "application/x-www-form-urlencoded" } };
  const response = new Kind(new TextEncoder().encode('\ufeff"a=Grüße"'), init);
  const seen = [response instanceof Response, response.status, response.bodyUsed];
  for (const use of uses) seen.push(await (async () => use(response))().catch(({ name }) => name), response.bodyUsed);
  return seen;
}

test.each(Object.keys(USES))("after %s, a whole response behaves as a standard one does", async (first) => {
  for (const [name, second] of Object.entries(USES)) {
    const uses = [USES[first], second];
    expect(await story(WholeResponse, uses), name).toEqual(await story(Response, uses));
  }
});
