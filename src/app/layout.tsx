import "@fontsource-variable/inter";
import "./globals.css";
import type { Metadata, Viewport } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { ApiProvider } from "@/ui/api/api-provider";

export const metadata: Metadata = {
  title: { default: "InformationAggregator", template: "%s · InformationAggregator" },
  icons: { icon: "/icon.svg", apple: "/icon-square.png" },
  manifest: "/app.webmanifest",
  referrer: "same-origin",
};

export const viewport: Viewport = { viewportFit: "cover" };

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  // The server creates a content security policy with a new nonce for each request, so no page can be prerendered.
  const policy = (await headers()).get("content-security-policy") ?? "";
  return (
    // The hydration warning is suppressed because theme.js adds `data-theme` to this element before React hydrates.
    <html lang="en" data-remote-pictures={/img-src[^;]* https:/.test(policy)} suppressHydrationWarning>
      <head>
        <script src="/theme.js" nonce={/'nonce-(.+?)'/.exec(policy)?.[1]} suppressHydrationWarning />
      </head>
      <body>
        <ApiProvider>{children}</ApiProvider>
      </body>
    </html>
  );
}
