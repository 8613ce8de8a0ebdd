import "@fontsource-variable/inter";
import "./globals.css";
import type { Metadata, Viewport } from "next";
import type { ReactNode } from "react";
import { ApiProvider } from "@/ui/api/api-provider";

export const metadata: Metadata = {
  title: { default: "InformationAggregator", template: "%s · InformationAggregator" },
  icons: { icon: "/icon.svg", apple: "/icon-square.png" },
  manifest: "/app.webmanifest",
  referrer: "same-origin",
};

export const viewport: Viewport = { viewportFit: "cover" };

export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    // theme.js sets data-theme before React hydrates.
    <html lang="en" suppressHydrationWarning>
      <head>
        <script src="/theme.js" />
      </head>
      <body>
        <ApiProvider>{children}</ApiProvider>
      </body>
    </html>
  );
}
