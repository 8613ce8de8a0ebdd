// The dialog and drag libraries insert style elements, and read the content security policy's nonce for them from this
// webpack variable. This module must run before they insert any.
declare let __webpack_nonce__: string | undefined;

if (typeof document !== "undefined") __webpack_nonce__ = document.querySelector<HTMLElement>("script[nonce]")?.nonce;

export {};
