// Dialogs and dragging add style elements of their own, and take the page's nonce for them from webpack.
declare let __webpack_nonce__: string | undefined;

if (typeof document !== "undefined") __webpack_nonce__ = document.querySelector<HTMLElement>("script[nonce]")?.nonce;

export {};
