import { type Element, isElement, type Text } from "./element";

export const ENTRY_NAMES: ReadonlySet<string> = new Set(["rss:item", "atom:entry"]);

const FIELD =
  /^(?:(?:rss|atom):(?:item|entry|title|link|guid|id|description|content|summary|pubdate|published|updated|author|category|enclosure)$|(?:dc|dcterms|content|media|itunes):)/;

/**
 * A tag that is never closed swallows the fields after it. This hands them back to the entry or channel.
 * `chain` is an element that has ended, followed by the unclosed ones nested in it, outermost first.
 */
export function freeSwallowedFields([ended, ...unclosed]: Element[]): void {
  if (!ended || !holdsFields(ended)) return;
  let owner = ended;
  for (const element of unclosed) {
    if (holdsFields(element)) {
      owner = element;
      continue;
    }
    const firstField = element.children.findIndex(isField);
    if (firstField < 0) continue;
    for (const node of element.children.splice(firstField)) owner.children.push(node);
    element.cutOff = false;
  }
}

function holdsFields({ name }: Element): boolean {
  return ENTRY_NAMES.has(name) || /:(rss|rdf|channel|feed)$/.test(name);
}

function isField(node: Element | Text): boolean {
  return isElement(node) && FIELD.test(node.name);
}
