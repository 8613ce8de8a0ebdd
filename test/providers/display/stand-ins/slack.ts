import { isText, standIn } from "./service";

const PATH = "/services/T000/B000/s3cretT0ken";

function isElement({ type, text, url }) {
  return isText(text, 3000) && (type === "text" || (type === "link" && isText(url, 3000)));
}

function isBlock({ type, elements }) {
  const isSection = (section) => section.type === "rich_text_section" && section.elements.every(isElement);
  return type === "rich_text" && elements.every(isSection);
}

/** Imitates a Slack incoming webhook, which responds in plain text. */
export async function startSlack() {
  const slack = await standIn(({ text, blocks = [] }, { url }) => {
    if (url.pathname !== PATH) return { status: 403, body: "invalid_token" };
    if (!isText(text, 4000)) return { status: 400, body: "invalid_payload" };
    if (blocks.length > 50 || !blocks.every(isBlock)) return { status: 400, body: "invalid_blocks" };
    return { status: 200, body: "ok" };
  });
  return { ...slack, config: { url: slack.url + PATH } };
}
