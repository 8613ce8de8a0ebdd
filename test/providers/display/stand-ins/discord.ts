import { isText, standIn } from "./service";

const PATH = "/api/webhooks/1234/s3cretT0ken";

function isEmbed({ title, description = "-", footer = { text: "-" }, url = "https://example.com" }) {
  const isAddress = url.length <= 2048 && /^https?:\/\/[^/.]+\./.test(url);
  return isText(title, 256) && isText(description, 4096) && isText(footer.text, 2048) && isAddress;
}

/** Imitates Discord's "Execute Webhook". Unless the URL has `?wait=true`, it reports success even for a bad message. */
export async function startDiscord() {
  const discord = await standIn(({ embeds = [] }, { url }) => {
    if (url.pathname !== PATH) return { status: 401, body: { code: 50027, message: "Invalid Webhook Token" } };
    if (url.searchParams.get("wait") !== "true") return { status: 204 };
    if (!embeds.length) return { status: 400, body: { code: 50006, message: "Cannot send an empty message" } };
    const total = embeds.flatMap(({ title, description, footer }) => [title, description, footer?.text]).join("");
    if (embeds.length > 10 || total.length > 6000 || !embeds.every(isEmbed))
      return { status: 400, body: { code: 50035, message: "Invalid Form Body", errors: { embeds: {} } } };
    return { status: 200, body: { id: "1" } };
  });
  return { ...discord, config: { url: discord.url + PATH } };
}
