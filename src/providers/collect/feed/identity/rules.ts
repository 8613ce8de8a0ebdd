// The rules that decide whether an entry in the feed (`now`) is the same as an entry that was seen earlier (`before`).
import { type EntryHashes, HASHED_FIELDS } from "./hashes";

/**
 * Whether an entry has a value for the field, and no other entry in the feed or in the saved records has the same one.
 */
export type IsUnique = (hashes: EntryHashes, field: "id" | "url" | "date") => boolean;

/** Two entries match if they are equal in all the fields of `same`, and `isMatch` also returns true for them. */
type MatchRule = {
  same: readonly (keyof EntryHashes)[];
  isMatch(now: EntryHashes, before: EntryHashes, isUnique: IsUnique): boolean;
};

/** Whether both entries have the field, with the same value. */
function agree(now: EntryHashes, before: EntryHashes, field: keyof EntryHashes): boolean {
  return now[field] !== "" && now[field] === before[field];
}

/** Whether both entries have the field, with different values. */
function differ(now: EntryHashes, before: EntryHashes, field: keyof EntryHashes): boolean {
  return now[field] !== "" && before[field] !== "" && now[field] !== before[field];
}

function haveUniqueIds(now: EntryHashes, before: EntryHashes, isUnique: IsUnique): boolean {
  return isUnique(now, "id") && isUnique(before, "id");
}

/** Whether two entries have different dates, and share neither their title nor their body. */
function isUnrelated(now: EntryHashes, before: EntryHashes): boolean {
  return !agree(now, before, "title") && !agree(now, before, "body") && differ(now, before, "date");
}

/**
 * The rules, from the strongest evidence to the weakest. An entry that matches no rule is new. The rules are cautious,
 * because a wrong match overwrites an item, whereas a missed match only stores a duplicate.
 */
export const MATCH_RULES: readonly MatchRule[] = [
  // Every hashed field is the same, so only something else changed, such as the number of comments.
  { same: ["id", ...HASHED_FIELDS], isMatch: () => true },

  // Only the id changed. This is tried before matching by id, because some feeds number their entries by position.
  // An entry with a unique new id, no date and no unique URL is not matched: the same event may have happened again.
  {
    same: HASHED_FIELDS,
    isMatch: (now, before, isUnique) =>
      now.date !== "" || isUnique(now, "url") || !haveUniqueIds(now, before, isUnique),
  },

  // The id is the same, and no other entry in the feed has it, so the entry was edited. But if the URL, date, title and
  // body all differ, the feed has reused the id for a new entry.
  {
    same: ["id"],
    isMatch: (now, before, isUnique) =>
      isUnique(now, "id") && !(differ(now, before, "url") && isUnrelated(now, before)),
  },

  // The site moved, which changed its URLs and its ids.
  { same: ["title", "date", "body"], isMatch: ({ title, date, body }) => title !== "" && date !== "" && body !== "" },

  // The URL is the same, so the entry was edited. If both entries have unique ids, those suggest different entries, so
  // more evidence is needed: the same date, and the same title or body.
  {
    same: ["url"],
    isMatch(now, before, isUnique): boolean {
      if (!isUnique(now, "url")) return false;
      if (!haveUniqueIds(now, before, isUnique)) return !isUnrelated(now, before);
      return agree(now, before, "date") && (agree(now, before, "title") || agree(now, before, "body"));
    },
  },

  // The title changed, in a feed whose ids and URLs do not distinguish its entries.
  {
    same: ["url", "date", "body"],
    isMatch: (now, before, isUnique) =>
      now.body !== "" && isUnique(now, "date") && !haveUniqueIds(now, before, isUnique),
  },

  // The date changed, in a feed that gives all its entries the time at which the feed was generated.
  {
    same: ["url", "title", "body"],
    isMatch: (now, before, isUnique) =>
      !isUnique(now, "date") && !isUnique(before, "date") && !haveUniqueIds(now, before, isUnique),
  },
];
