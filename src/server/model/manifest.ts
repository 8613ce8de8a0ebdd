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

const requiredText = (max: number): z.ZodString => z.string("is missing, or is not text").min(1, "is empty").max(max);

const common = {
  id: requiredText(64).regex(/^[a-z0-9][a-z0-9._-]*$/i, "may hold only letters, digits, '.', '_' and '-'"),
  name: requiredText(100),
  version: requiredText(50),
  description: z.string("is missing, or is not text").max(2000),
  publisher: requiredText(200).optional(),
  publisherUrl: z.url({ protocol: /^https?$/, error: "must be an http or https URL" }).optional(),
  configSchema: z.custom<SettingsSchema>((value) => typeof value === "object" && value !== null),
};

/**
 * All that the server knows about a plugin: its name, its settings and what it can do. Its code stays in the workers.
 */
export const manifestSchema = z.discriminatedUnion(
  "kind",
  [
    z.object({
      ...common,
      kind: z.literal("provider"),
      mode: z.enum(["scheduled", "background", "manual"], 'must be "scheduled", "background" or "manual"'),
      schedule: requiredText(100).optional(),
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
      /**
       * The plugin has `onItems` or the role "toasts", so the items that are mapped to it are enqueued for delivery.
       */
      delivers: z.boolean(),
      /** The plugin has `onStatus`. */
      followsRuns: z.boolean(),
      panel: z.union([requiredText(500), z.literal(true)]).optional(),
    }),
  ],
  'must be "provider" or "display": wrap the default export in defineProvider or defineDisplay',
);

export type Manifest = z.output<typeof manifestSchema>;
export type ProviderManifest = Extract<Manifest, { kind: "provider" }>;
export type DisplayManifest = Extract<Manifest, { kind: "display" }>;
