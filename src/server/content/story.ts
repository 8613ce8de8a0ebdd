import { hash } from "node:crypto";

/** A link that comes again after this long is news again. */
export const STORY_DAYS = 30;

const TRACKING =
  /^(utm_\w+|[fg]clid|fbclid|dclid|gbraid|wbraid|msclkid|yclid|twclid|ttclid|igshid|mc_[ce]id|mkt_tok|_hs(enc|mi)|_ga|_gl|pk_(campaign|kwd|source|medium)|mtm_\w+|at_(medium|campaign)|oly_\w+|vero_\w+|ref_(src|url)|cmpid|ncid|ocid|smid|wt_z?mc|wt\.mc_id|xtor)$/i;

/** Tells one story by its link, whatever is added to that on the way: tracking parameters, `www.`, the scheme. */
export function storyOf(link: string | null | undefined): string | undefined {
  const url = link ? URL.parse(link) : null;
  if (url?.protocol !== "https:" && url?.protocol !== "http:") return undefined;
  const query = url.search ? [...url.searchParams].filter(([name]) => !TRACKING.test(name)).sort() : [];
  // A front page is no story: unrelated things link there.
  if (url.pathname === "/" && !query.length && !url.hash) return undefined;
  // A fragment stays: on a live blog or a changelog it is all that tells one entry from the next.
  const fragment = TRACKING.test(url.hash.slice(1).split("=")[0] ?? "") ? "" : url.hash;
  const plain = JSON.stringify([url.host.replace(/^www\./, ""), url.pathname.replace(/\/$/, ""), query, fragment]);
  return hash("sha256", plain, "base64url").slice(0, 16);
}
