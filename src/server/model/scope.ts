export const SCOPES = ["read", "publish", "all"] as const;

/** What an API token allows: reading everything, publishing to one provider, or everything that the owner can do. */
export type Scope = (typeof SCOPES)[number];
