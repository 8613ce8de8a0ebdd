import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeFrame, FrameReader } from "@/server/sandbox/frames";

test("messages are read back unchanged, however the pipe splits them into chunks", () => {
  const message = fc.record({ text: fc.string(), bytes: fc.uint8Array() }, { noNullPrototype: true });
  fc.assert(
    fc.property(fc.array(message), fc.integer({ min: 1, max: 200 }), (messages, size) => {
      const [all, reader, read] = [Buffer.concat(messages.map(encodeFrame)), new FrameReader(), []];
      for (let at = 0; at < all.length; at += size) read.push(...reader.read(all.subarray(at, at + size)));
      expect(read).toEqual(messages);
    }),
    { seed: 1 },
  );
});

test("a large message is read between small ones", () => {
  const messages = ["before", "x".repeat(2e6), "after"];
  expect(new FrameReader().read(Buffer.concat(messages.map(encodeFrame)))).toEqual(messages);
});

test.each([
  ["plain text", Buffer.from("hello, supervisor")],
  ["no length", Buffer.alloc(8)],
  ["no value", Buffer.from([0, 0, 0, 6, 1, 2])],
])("a frame with %s is rejected", (_, bytes) => {
  expect(() => new FrameReader().read(bytes)).toThrow();
});
