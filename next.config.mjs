import { PHASE_DEVELOPMENT_SERVER } from "next/constants.js";

/** @type {(phase: string) => import("next").NextConfig} */
export default (phase) => ({
  // Development builds go into a separate folder, so that they never overwrite the production build.
  distDir: phase === PHASE_DEVELOPMENT_SERVER ? ".next-dev" : ".next",
  poweredByHeader: false,
  // ntfy clients post to "/ntfy/", and many of them do not follow redirects.
  skipTrailingSlashRedirect: true,
  // Pages are rendered dynamically only to get a CSP nonce. They contain no data, so the browser may cache
  // them for a day.
  experimental: { staleTimes: { dynamic: 86_400 }, preloadEntriesOnStart: false },
  images: { unoptimized: true },
  // `npm run typecheck` checks the types. Skipping the check here makes the owner's first start faster.
  typescript: { ignoreBuildErrors: true },
});
