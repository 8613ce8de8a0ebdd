const LONGEST_LABEL = 500;
const MAX_LABELS = 100;
const EMAIL = String.raw`(?:mailto:)?[^\s@<>()]+@[^\s@<>()]+`;
const EMAIL_THEN_NAME = new RegExp(String.raw`^${EMAIL} ?\((.+)\)$`);
const NAME_THEN_EMAIL = new RegExp(`^"?(.+?)"? ?[<(]${EMAIL}[>)]$`);

/** Names are repeated in every item that inherits them, so one of absurd length is cut. */
export function shortened(label: string): string {
  return label.length > LONGEST_LABEL ? label.slice(0, LONGEST_LABEL).toWellFormed() : label;
}

export function toTags(labels: string[]): string[] | undefined {
  const tags = [...new Set(labels.filter(Boolean).map(shortened))].slice(0, MAX_LABELS);
  return tags.length > 0 ? tags : undefined;
}

/** People's names as one byline. An e-mail address is left out where there is a name beside it. */
export function toByline(people: string[]): string | undefined {
  const names = toTags(people)?.map(
    (person) => (EMAIL_THEN_NAME.exec(person) ?? NAME_THEN_EMAIL.exec(person))?.[1]?.trim() || person,
  );
  return names && [...new Set(names)].join(", ");
}
