/** The full form of an http or https address, or nothing if it is anything else. */
export function httpUrlOf(address: string | null | undefined, base?: string | null): string | undefined {
  if (!address) return undefined;
  const url = URL.parse(address, base && URL.canParse(base) ? base : undefined);
  return url?.protocol === "https:" || url?.protocol === "http:" ? url.href : undefined;
}

/** Whether following the address would run code or show made-up content. Browsers skip these characters too. */
export function isUnsafeUrl(address: string): boolean {
  return /^(javascript|vbscript|data|blob):/i.test(address.slice(0, 4096).replace(/[\p{Cc} ]/gu, ""));
}
