export const SCOPES = ["read", "publish", "all"] as const;

/** What a token may do: read everything, publish to one provider, or all that the owner can. */
export type Scope = (typeof SCOPES)[number];
