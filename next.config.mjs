import { PHASE_DEVELOPMENT_SERVER } from "next/constants.js";

/** @type {(phase: string) => import("next").NextConfig} */
export default (phase) => ({
  // Development gets a folder of its own, so that it never spoils the production build.
  distDir: phase === PHASE_DEVELOPMENT_SERVER ? ".next-dev" : ".next",
  poweredByHeader: false,
  // ntfy clients post to "/ntfy/", and many of them follow no redirect.
  skipTrailingSlashRedirect: true,
  // A screen is rendered for its nonce, but holds no data, so the browser need not ask for it twice.
  experimental: { staleTimes: { dynamic: 86_400 }, preloadEntriesOnStart: false },
  images: { unoptimized: true },
  // `npm run typecheck` does it; the owner's first start need not wait for that.
  typescript: { ignoreBuildErrors: true },
});
