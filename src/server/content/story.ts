import { hash } from "node:crypto";

/** Items with the same link are one story only if they arrive within this many days of each other. */
export const STORY_DAYS = 30;

const TRACKING =
  /^(utm_\w+|[fg]clid|fbclid|dclid|gbraid|wbraid|msclkid|yclid|twclid|ttclid|igshid|mc_[ce]id|mkt_tok|_hs(enc|mi)|_ga|_gl|pk_(campaign|kwd|source|medium)|mtm_\w+|at_(medium|campaign)|oly_\w+|vero_\w+|ref_(src|url)|cmpid|ncid|ocid|smid|wt_z?mc|wt\.mc_id|xtor)$/i;

/**
 * Returns an id for the story behind a link, so that the copies that several providers collect can be shown and alerted
 * once. It ignores tracking parameters, `www.`, the scheme and a trailing slash. Returns undefined for a site's front
 * page, and for a link that is not http or https.
 */
export function storyOf(link: string | null | undefined): string | undefined {
  const url = link ? URL.parse(link) : null;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") return undefined;
  const query = url.search ? [...url.searchParams].filter(([name]) => !TRACKING.test(name)).sort() : [];
  // A site's front page is not a story, since unrelated items link to it.
  if (url.pathname === "/" && !query.length && !url.hash) return undefined;
  // The fragment is kept, unless it is a tracking parameter such as `#xtor=1`. On a live blog or a changelog, it is the
  // only difference between the entries' links.
  const fragment = TRACKING.test(url.hash.slice(1).split("=")[0] ?? "") ? "" : url.hash;
  const plain = JSON.stringify([url.host.replace(/^www\./, ""), url.pathname.replace(/\/$/, ""), query, fragment]);
  return hash("sha256", plain, "base64url").slice(0, 16);
}
