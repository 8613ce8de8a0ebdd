import { z } from "zod";
import { webAddress } from "@/core";
import { enableDevice, vapidKeys } from "../../engine/devices";
import { id, name } from "../inputs";
import { procedure, router } from "../trpc";

const key = z.string().regex(/^[\w+/=-]{16,200}$/, "must be a key in base64url");
const subscription = z.object({ endpoint: webAddress().max(4000), keys: z.object({ p256dh: key, auth: key }) });

/** Devices are displays, and are listed, renamed and removed as such. */
export const devicesRouter = router({
  publicKey: procedure.query(async ({ ctx }) => (await vapidKeys(ctx.engine)).publicKey),

  enable: procedure
    .input(z.object({ id: id.optional(), name: name.optional(), subscription }))
    .mutation(({ ctx, input }) => enableDevice(ctx.engine, input)),
});
