import { openItemFile } from "@/server/files/items/read";

/** A file as the thread reads it, with its items as they would be stored. */
export async function read(file, options = {}) {
  const { reading, items } = await openItemFile(Buffer.from(file), options);
  const all = [];
  for await (const { item } of items) {
    const { key, generatedKey, hash, bytes, words, excerpt, image, ...fields } = item;
    all.push(fields);
  }
  return { ...reading, items: all };
}
