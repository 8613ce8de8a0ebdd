// The content security policies of what a browser shows.

/** A third-party panel runs in this page: no origin of its own, so no cookie, and nothing to load from anywhere. */
export const PANEL_FRAME = {
  path: "/panel-frame.html",
  policy:
    "sandbox allow-scripts; default-src 'none'; script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'; img-src data: blob:; font-src data:; frame-ancestors 'self'",
};

/** sonner adds a style element with no nonce, first empty and then filled. Browser tests fail if its text changes. */
const TOAST_STYLES =
  "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=' 'sha256-StEaX+se6YS7pqjzrzMIA0KaX9zF/8zAhvQXZAe5epY='";

type Page = { nonce: string; remotePictures: boolean; dev: boolean };

/** Only scripts and styles with the nonce count, so markup that got past the sanitiser could do nothing. */
export function pagePolicy({ nonce, remotePictures, dev }: Page): string {
  return [
    "default-src 'none'",
    `script-src 'nonce-${nonce}' 'strict-dynamic'${dev ? " 'unsafe-eval'" : ""}`,
    `style-src 'self' ${dev ? "'unsafe-inline'" : `'nonce-${nonce}' ${TOAST_STYLES}`}`,
    `img-src 'self' data:${remotePictures ? " https: http:" : ""}`,
    // A player loads nothing until Play is pressed.
    "media-src https: http:",
    // frame-src also keeps a panel from sending its own frame, and what it knows, to another site.
    ...["connect-src", "font-src", "manifest-src", "worker-src", "frame-src", "form-action"].map(
      (kind) => `${kind} 'self'`,
    ),
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}
