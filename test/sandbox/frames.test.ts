import fc from "fast-check";
import { expect, test } from "vitest";
import { FrameReader, frameOf } from "@/server/sandbox/frames";

test("messages come out as they went in, wherever the pipe cuts them", () => {
  const message = fc.record({ text: fc.string(), bytes: fc.uint8Array() }, { noNullPrototype: true });
  fc.assert(
    fc.property(fc.array(message), fc.integer({ min: 1, max: 200 }), (messages, size) => {
      const [all, reader, read] = [Buffer.concat(messages.map(frameOf)), new FrameReader(), []];
      for (let at = 0; at < all.length; at += size) read.push(...reader.read(all.subarray(at, at + size)));
      expect(read).toEqual(messages);
    }),
    { seed: 1 },
  );
});

test("a large message is read between small ones", () => {
  const messages = ["before", "x".repeat(2e6), "after"];
  expect(new FrameReader().read(Buffer.concat(messages.map(frameOf)))).toEqual(messages);
});

test.each([
  ["text", Buffer.from("hello, supervisor")],
  ["no length", Buffer.alloc(8)],
  ["no value", Buffer.from([0, 0, 0, 6, 1, 2])],
])("%s is no message", (_, bytes) => {
  expect(() => new FrameReader().read(bytes)).toThrow();
});
