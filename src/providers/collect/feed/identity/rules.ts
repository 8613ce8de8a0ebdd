import { CONTENT, type Traits } from "./traits";

/** Whether a trait can name an entry: it has it, and shares it with no other, in the feed or in memory. */
export type Distinctive = (traits: Traits, name: "id" | "url" | "date") => boolean;

/** An entry is one seen before if they agree on the traits in `same`, and `holds` is true of the pair. */
type Rule = {
  same: readonly (keyof Traits)[];
  holds(now: Traits, before: Traits, distinctive: Distinctive): boolean;
};

/** From the surest evidence to the weakest. What none of them matches is new: a duplicate loses nothing, a merge does. */
export const RULES: readonly Rule[] = [
  // Only something else changed, such as a count of comments.
  { same: ["id", ...CONTENT], holds: () => true },
  // Only the id changed. This comes before ids are believed, as some feeds number their entries by position.
  // With no date and no address of its own, a new id may well mean that the same thing happened again.
  {
    same: CONTENT,
    holds: (now, before, distinctive) =>
      now.date !== "" || distinctive(now, "url") || !haveOwnIds(now, before, distinctive),
  },
  // An edit, unless the id was handed on to quite another entry.
  {
    same: ["id"],
    holds: (now, before, distinctive) =>
      distinctive(now, "id") && !(differ(now, before, "url") && isAnotherStory(now, before)),
  },
  // The site moved, and its ids with it.
  { same: ["title", "date", "body"], holds: ({ title, date, body }) => title !== "" && date !== "" && body !== "" },
  // An edit under the same address. Where the ids say otherwise, the date and half of the text must stay.
  {
    same: ["url"],
    holds: (now, before, distinctive) =>
      distinctive(now, "url") &&
      (haveOwnIds(now, before, distinctive)
        ? agree(now, before, "date") && (agree(now, before, "title") || agree(now, before, "body"))
        : !isAnotherStory(now, before)),
  },
  // A new headline, where neither id nor address tells entries apart.
  {
    same: ["url", "date", "body"],
    holds: (now, before, distinctive) =>
      now.body !== "" && distinctive(now, "date") && !haveOwnIds(now, before, distinctive),
  },
  // The feed stamps all its entries with the time at which it was made.
  {
    same: ["url", "title", "body"],
    holds: (now, before, distinctive) =>
      !distinctive(now, "date") && !distinctive(before, "date") && !haveOwnIds(now, before, distinctive),
  },
];

function haveOwnIds(now: Traits, before: Traits, distinctive: Distinctive): boolean {
  return distinctive(now, "id") && distinctive(before, "id");
}

function isAnotherStory(now: Traits, before: Traits): boolean {
  return !agree(now, before, "title") && !agree(now, before, "body") && differ(now, before, "date");
}

function agree(now: Traits, before: Traits, name: keyof Traits): boolean {
  return now[name] !== "" && now[name] === before[name];
}

function differ(now: Traits, before: Traits, name: keyof Traits): boolean {
  return now[name] !== "" && before[name] !== "" && now[name] !== before[name];
}
