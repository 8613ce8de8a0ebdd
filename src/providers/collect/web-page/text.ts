import { type AnyNode, isTag, isText } from "domhandler";

const UNSEEN = /^(script|style|noscript|template|svg|iframe)$/;
const CELL = /^(td|th|option)$/;
const BLOCK =
  /^(address|article|aside|blockquote|br|caption|dd|details|div|dl|dt|fieldset|figcaption|figure|footer|form|h[1-6]|header|hr|li|main|nav|ol|p|pre|section|summary|table|tr|ul)$/;

/** The text of a node in lines, as a reader sees them. How the markup is indented makes no difference. */
export function linesOf(root: AnyNode, ignored: ReadonlySet<AnyNode> = new Set()): string[] {
  const pieces: string[] = [];
  function visit(node: AnyNode, preformatted: boolean): void {
    if (isText(node)) pieces.push(preformatted ? node.data : node.data.replace(/\s+/g, " "));
    if (!isTag(node) || UNSEEN.test(node.name) || ignored.has(node)) return;
    const gap = BLOCK.test(node.name) ? "\n" : CELL.test(node.name) ? " " : "";
    pieces.push(gap);
    for (const child of node.children) visit(child, preformatted || node.name === "pre");
    pieces.push(gap);
  }
  visit(root, false);
  return pieces
    .join("")
    .split("\n")
    .map((line) => line.replace(/[\s\p{Cc}]+/gu, " ").trim())
    .filter(Boolean);
}

export function lineOf(node: AnyNode | undefined, ignored?: ReadonlySet<AnyNode>): string {
  return node ? linesOf(node, ignored).join(" ") : "";
}
