/** Returns a URL in its absolute form, resolved against `base`, or undefined if it is not an http or https URL. */
export function httpUrlOf(text: string | null | undefined, base?: string | null): string | undefined {
  if (!text) return undefined;
  const url = URL.parse(text, base && URL.canParse(base) ? base : undefined);
  return url?.protocol === "https:" || url?.protocol === "http:" ? url.href : undefined;
}

/**
 * Whether the URL's scheme is `javascript:`, `vbscript:`, `data:` or `blob:`, which can run code or show forged
 * content. Control characters and spaces are removed first, since they can hide a scheme that a browser would still
 * follow.
 */
export function isUnsafeUrl(text: string): boolean {
  return /^(javascript|vbscript|data|blob):/i.test(text.slice(0, 4096).replace(/[\p{Cc} ]/gu, ""));
}
