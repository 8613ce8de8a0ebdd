import { z } from "zod";
import type { FieldHints } from "@/core";

/** The JSON Schema of a plugin's settings. A secret is `writeOnly`. */
export type SettingsSchema = FieldHints & {
  type?: string | string[];
  properties?: Record<string, SettingsSchema>;
  additionalProperties?: SettingsSchema | boolean;
  required?: string[];
  items?: SettingsSchema;
  anyOf?: SettingsSchema[];
  oneOf?: SettingsSchema[];
  allOf?: SettingsSchema[];
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  format?: string;
  minimum?: number;
  maximum?: number;
  writeOnly?: boolean;
};

const line = (max: number): z.ZodString => z.string("is missing, or is not text").min(1, "is empty").max(max);

const common = {
  id: line(64).regex(/^[a-z0-9][a-z0-9._-]*$/i, "may hold only letters, digits, '.', '_' and '-'"),
  name: line(100),
  version: line(50),
  description: z.string("is missing, or is not text").max(2000),
  publisher: line(200).optional(),
  publisherUrl: z.url({ protocol: /^https?$/, error: "must be an http or https address" }).optional(),
  configSchema: z.custom<SettingsSchema>((value) => typeof value === "object" && value !== null),
};

/** A plugin as the server knows it: its words, and what it can do, but none of its code. */
export const manifestSchema = z.discriminatedUnion(
  "kind",
  [
    z.object({
      ...common,
      kind: z.literal("provider"),
      mode: z.enum(["scheduled", "background", "manual"], 'must be "scheduled", "background" or "manual"'),
      schedule: line(100).optional(),
      reportsProgress: z.boolean().default(false),
      previews: z.boolean().default(false),
      listens: z.boolean(),
      receives: z.boolean(),
    }),
    z.object({
      ...common,
      kind: z.literal("display"),
      alerts: z.boolean().default(false),
      everyItem: z.boolean().default(false),
      summarises: z.boolean().default(false),
      role: z.enum(["device", "toasts", "feed"]).optional(),
      timeoutSeconds: z.number().min(1).max(3600).default(60),
      /** It has `onItems`, so deliveries are owed to it. */
      delivers: z.boolean(),
      /** It has `onStatus`. */
      followsRuns: z.boolean(),
      panel: z.union([line(500), z.literal(true)]).optional(),
    }),
  ],
  'must be "provider" or "display": wrap the default export in defineProvider or defineDisplay',
);

export type Manifest = z.output<typeof manifestSchema>;
export type ProviderManifest = Extract<Manifest, { kind: "provider" }>;
export type DisplayManifest = Extract<Manifest, { kind: "display" }>;
