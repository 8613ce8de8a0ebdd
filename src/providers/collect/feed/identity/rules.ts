// The rules that decide whether an entry in the feed (`now`) is the same as an entry that was seen earlier (`before`).
import { type EntryHashes, HASHED_FIELDS } from "./hashes";

/**
 * Whether an entry has a value for the field, and that value occurs at most once in the feed and at most once in the
 * saved records.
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
  // There is no match if both ids are unique and the entry has neither a date nor a unique URL, because the feed may
  // then be reporting that the same thing has happened again.
  {
    same: HASHED_FIELDS,
    isMatch: (now, before, isUnique) =>
      now.date !== "" || isUnique(now, "url") || !haveUniqueIds(now, before, isUnique),
  },

  // The id is the same and is unique, so the entry was edited. But if the URL, date, title and body all differ, the
  // feed has reused the id for a new entry.
  {
    same: ["id"],
    isMatch: (now, before, isUnique) =>
      isUnique(now, "id") && !(differ(now, before, "url") && isUnrelated(now, before)),
  },

  // The title, date and body are all present and the same. The id and the URL may differ, as when a site has moved.
  { same: ["title", "date", "body"], isMatch: ({ title, date, body }) => title !== "" && date !== "" && body !== "" },

  // The URL is the same and is unique, so the entry was edited, unless the date, title and body all differ. If both
  // entries have unique ids, those suggest different entries, so more evidence is needed: the same date, and the same
  // title or body.
  {
    same: ["url"],
    isMatch(now, before, isUnique): boolean {
      if (!isUnique(now, "url")) return false;
      if (!haveUniqueIds(now, before, isUnique)) return !isUnrelated(now, before);
      return agree(now, before, "date") && (agree(now, before, "title") || agree(now, before, "body"));
    },
  },

  // The title changed, in a feed whose ids and URLs do not distinguish its entries. The entry is recognised by its
  // body, which must not be empty, and by its date, which must be unique.
  {
    same: ["url", "date", "body"],
    isMatch: (now, before, isUnique) =>
      now.body !== "" && isUnique(now, "date") && !haveUniqueIds(now, before, isUnique),
  },

  // The date changed, in a feed that gives all its entries the time at which the feed was generated. Such a feed is
  // assumed if neither date is unique. There is no match if both entries have unique ids.
  {
    same: ["url", "title", "body"],
    isMatch: (now, before, isUnique) =>
      !isUnique(now, "date") && !isUnique(before, "date") && !haveUniqueIds(now, before, isUnique),
  },
];
