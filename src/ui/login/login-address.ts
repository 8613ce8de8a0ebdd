/** Goes to the login page, which leads back to this screen. */
export function goToLogin(): void {
  if (location.pathname === "/login") return;
  const here = location.pathname + location.search;
  location.assign(here === "/" ? "/login" : `/login?next=${encodeURIComponent(here)}`);
}

/** Leaves the login page for the screen in `?next=`. Anyone can write that link, so it never leads to another site. */
export function leaveLogin(): void {
  const wanted = new URLSearchParams(location.search).get("next") ?? "/";
  const next = URL.canParse(wanted, location.origin) ? new URL(wanted, location.origin) : undefined;
  location.replace(next?.href.startsWith(`${location.origin}/`) ? next.href : "/");
}
