// The invariants that must hold after any failure. Each check takes the records of the load generator (load.ts) and the
// stored items, oldest first. It returns a list of the problems that it finds.

function titlesOf(items, provider) {
  return items.filter(({ providerId }) => providerId === provider.id).map(({ title }) => title);
}

function countsOf(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

function firstDifference(what, actual, expected) {
  for (let index = 0; index < Math.max(actual.length, expected.length); index++) {
    if (actual[index] !== expected[index])
      return [
        `${what}: at position ${index} of ${expected.length}, expected ${expected[index]} but found ${actual[index]}`,
      ];
  }
  return [];
}

/** An acknowledged post must be stored exactly once. A post that got no response must be stored whole or not at all. */
function postsStoredOnce({ posters }, items) {
  return posters.flatMap(({ provider, posts }) => {
    const counts = countsOf(titlesOf(items, provider));
    return posts.flatMap(({ titles, acknowledged }) => {
      const found = titles.map((title) => counts.get(title) ?? 0);
      const isCorrect = found.every((count) => count === 1) || (!acknowledged && found.every((count) => count === 0));
      return isCorrect ? [] : `${provider.name}: the items from ${titles[0]} on are stored ${found} times`;
    });
  });
}

function countersUnbroken({ counters }, items) {
  return counters.flatMap((provider) => {
    const numbers = titlesOf(items, provider)
      .map(Number)
      .sort((a, b) => a - b);
    const unbroken = numbers.map((_, index) => index + 1);
    return firstDifference(provider.name, numbers, unbroken);
  });
}

const idsSince = ({ earlier }, items) => items.map(({ id }) => id).filter((id) => !earlier.has(id));

/** A delivery may be repeated, but only immediately after itself, and with the same id and the same items. */
function deliveredInOrder(load, items) {
  const { accepted } = load.webhook;
  const once = accepted.filter((delivery, index) => JSON.stringify(delivery) !== JSON.stringify(accepted[index - 1]));
  return firstDifference(
    "deliveries",
    once.flatMap(({ ids }) => ids),
    idsSince(load, items),
  );
}

function streamedOnce(load, items) {
  return firstDifference("the stream", load.streamed(), idsSince(load, items));
}

function restoredUnchanged({ trashTarget }, items) {
  const asJson = (some) => some.map((item) => JSON.stringify(item));
  const found = items.filter(({ providerId }) => providerId === trashTarget.provider.id);
  return [...trashTarget.problems, ...firstDifference("the restored items", asJson(found), asJson(trashTarget.items))];
}

export const CHECKS = {
  "no acknowledged item is lost or duplicated, and no post is stored in part": postsStoredOnce,
  "no provider skipped or repeated anything": countersUnbroken,
  "every delivery arrived, in order": deliveredInOrder,
  "a stream that resumed each time showed every item once, in order": streamedOnce,
  "items that were deleted and restored are unchanged, including their ids and marks": restoredUnchanged,
};
